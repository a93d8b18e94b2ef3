"""The command that writes the report."""

from pathlib import Path
from typing import Annotated

import typer

from windlayout.analyses.base import Evaluator
from windlayout.cli import console
from windlayout.cli.options import AsJson
from windlayout.cli.source import Source


def write_report(
    source: Source,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The report to write: .pdf or .html.")],
    sections: Annotated[
        str,
        typer.Option(
            metavar="NAME,...",
            help="Any of summary, turbines, directions, wind, curves, park-curve, spacing, yield, layouts, search, "
            "siting, degradation, loads and methods; by default, all that the project has.",
        ),
    ] = "",
    as_json: AsJson = False,
) -> None:
    """Write a report on all the analyses that the project has data for."""
    from windlayout.cli.qt import require_qt
    from windlayout.project.exports import exporting

    state = console.run(source.load)
    require_qt(display=False)
    from windlayout.charts.picture import application
    from windlayout.report import assembly

    names = sections.replace(",", " ").lower().split()
    exporting.check_target(state, out, tuple(assembly.FORMATS))
    _application = application()
    content = console.run(lambda report, token: assembly.content_of(Evaluator(state, report, token), names))
    assembly.write_report(content, out)
    console.show_values({"file": str(out)}, content.warnings, as_json)
