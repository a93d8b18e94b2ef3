"""A report as one HTML file, which refers to nothing outside it."""

from base64 import b64encode

from windlayout.report.content import Content, Headlines, PrintedTable, Subheading
from windlayout.report.pictures import Picture, PrintedFigure

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{{ content.title }}</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #14181c; background: #fff; max-width: 820px; margin: 2em auto }
h1, h2, h3, a { color: #1b5e94 } h1 { font-size: 2.4em; border-bottom: 2px solid } h2 { margin-top: 1.8em }
header img { display: block; margin-left: auto; max-width: 260px; max-height: 105px }
dl { display: grid; grid-template-columns: 10em 1fr } dd { margin: 0 }
nav a { display: block; text-decoration: none } nav a.sub { margin-left: 1.5em }
figure { margin: 1em 0 } figure img { width: 100% } figcaption, caption, dt, small { color: #5c636b }
.headlines { display: grid; grid-template-columns: repeat(3, 1fr); gap: 6px }
.headlines div { background: #e3edf6; padding: 8px } .headlines b { display: block; font-size: 1.35em }
table { border-collapse: collapse; width: 100%; margin: 1em 0; font-size: 13px } caption { text-align: left }
th { position: sticky; top: 0; background: #e3edf6; vertical-align: bottom; white-space: pre-line }
th, td { padding: 2px 6px; text-align: left } td { overflow-wrap: break-word }
tr:nth-child(even) { background: #f5f6f7 }
.n { text-align: right } td.n { white-space: nowrap }
</style></head><body>
<header>{% if content.logo %}<img alt="Logo" src="{{ address(content.logo) }}">{% endif %}
<h1>{{ content.title }}</h1>
<dl>{% for label, value in content.details %}<dt>{{ label }}</dt><dd>{{ value }}</dd>{% endfor %}</dl></header>
<nav><h2>Contents</h2>
{% for chapter in content.chapters %}
<a href="#s{{ chapter.number }}">{{ chapter.heading }}</a>
{% for block in chapter.blocks if isinstance(block, Subheading) %}
<a class="sub" href="#s{{ block.number }}">{{ block.number }} {{ block.text }}</a>
{% endfor %}
{% endfor %}
</nav>
{% for chapter in content.chapters %}
<h2 id="s{{ chapter.number }}">{{ chapter.heading }}</h2>
{% for block in chapter.blocks %}
{% if isinstance(block, PrintedFigure) %}
<figure><img alt="{{ block.caption }}" src="{{ address(block.picture("svg")) }}">
<figcaption><b>Figure {{ block.number }}.</b> {{ block.caption }}</figcaption></figure>
{% elif isinstance(block, PrintedTable) %}
{% macro line(tag, cells, fills) %}
<tr>{% for cell in cells %}<{{ tag }}{% if block.is_number[loop.index0] %} class="n"{% endif %}\
{% if fills[loop.index0] %} style="background: {{ fills[loop.index0] }}"{% endif %}>{{ cell }}</{{ tag }}>\
{% endfor %}</tr>
{% endmacro %}
<table><caption><b>Table {{ block.number }}.</b> {{ block.caption }}</caption>
<thead>{{ line("th", block.titles, ()) }}</thead>
<tbody>{% for row in block.rows %}{{ line("td", row, block.fills[loop.index0]) }}{% endfor %}</tbody></table>
{% elif isinstance(block, Headlines) %}
<div class="headlines">
{% for title, value in block.lines %}<div><small>{{ title }}</small><b>{{ value }}</b></div>{% endfor %}</div>
{% elif isinstance(block, Subheading) %}
<h3 id="s{{ block.number }}">{{ block.number }} {{ block.text }}</h3>
{% else %}
<p>{{ block.text }}</p>
{% endif %}
{% endfor %}
{% endfor %}
</body></html>
"""


def html_of(content: Content) -> bytes:
    from jinja2 import Template  # the window need not wait for it at its start

    page = Template(_PAGE, autoescape=True, trim_blocks=True)
    block_types = {block.__name__: block for block in (PrintedFigure, PrintedTable, Headlines, Subheading)}
    return page.render(block_types, content=content, address=_address, isinstance=isinstance).encode()


def _address(picture: Picture) -> str:
    media_type = "svg+xml" if picture.format == "svg" else picture.format
    return f"data:image/{media_type};base64,{b64encode(picture.data).decode()}"
