"""The first page: what the sections offer for a decision, with those of one kind set together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from windlayout.core.assumptions import Assumption
from windlayout.core.description import (
    Block,
    CheckCount,
    Column,
    Figure,
    Highlight,
    Row,
    Summary,
    Table,
    Text,
    basis_table,
)
from windlayout.core.errors import listing
from windlayout.report.content import Headlines

_COUNTED = {"pass": "Pass", "marginal": "Marginal", "fail": "Fail", "no data": "No data"}
_CHECK_COLUMNS = (
    Column("title", "Check"),
    Column("limit", "Limit"),
    Column("worst", "Worst"),
    *(Column(verdict, title, verdict_key=f"{verdict}_mark") for verdict, title in _COUNTED.items()),
)


def first_page(highlights: Sequence[Highlight]) -> Iterator[Block | Headlines]:
    """Yield the headline figures, the verdict in words, the charts, the checks and the main assumptions."""
    if lines := [line for item in highlights if isinstance(item, Summary) for line in item.lines()]:
        yield Headlines(lines)
    checks = [item for item in highlights if isinstance(item, CheckCount)]
    yield from (item for item in highlights if isinstance(item, Text))
    if checks:
        yield from map(Text, _verdicts(checks))
    yield from (item for item in highlights if isinstance(item, Figure))
    if checks:
        yield Table(
            _CHECK_COLUMNS,
            list(map(_check_row, _unchecked_together(checks))),
            caption="How many pass and fail each check",
        )
    if assumptions := [item for item in highlights if isinstance(item, Assumption)]:
        yield basis_table(assumptions, "The assumptions that matter most")


def _unchecked_together(checks: Sequence[CheckCount]) -> Iterator[CheckCount]:
    """Yield the checks, but those without any data last, on one line for each kind of subject."""
    unchecked = defaultdict(list)
    for check in checks:
        if set(check.verdicts) == {"no data"}:
            unchecked[check.subjects, len(check.verdicts)].append(check)
        else:
            yield check
    for first, *others in unchecked.values():
        titles = [first.title, *(_in_a_sentence(check.title) for check in others)]
        yield replace(first, title=listing(titles, len(titles)))


def _check_row(check: CheckCount) -> Row:
    counts = {verdict: check.verdicts.count(verdict) for verdict in _COUNTED}
    row: dict[str, object] = {"title": check.title, "limit": check.limit, "worst": check.worst}
    # Passes and failures are always stated. The other two columns go if they stay empty.
    row |= {verdict: f"{number:,}" for verdict, number in counts.items() if number or verdict in ("pass", "fail")}
    return row | {f"{verdict}_mark": verdict for verdict, number in counts.items() if number}


def _verdicts(checks: Sequence[CheckCount]) -> list[str]:
    """Return a sentence on the checks that fail, one on the marginal, and one on those without data."""
    sentences = []
    for verdict, opening in (
        ("fail", "Failed"),
        ("marginal", "Marginal"),
        ("no data", "Not checked, for lack of data"),
    ):
        by_count = defaultdict(list)
        for check in (check for check in checks if verdict in check.verdicts):
            count = f"{check.verdicts.count(verdict):,} of {len(check.verdicts):,} {check.subjects}"
            by_count[count].append(_in_a_sentence(check.title))
        if found := [f"{listing(titles, len(titles))} at {count}" for count, titles in by_count.items()]:
            sentences.append(f"{opening}: {'; '.join(found)}.")
    return sentences or ["Every check in this report is passed."]


def _in_a_sentence(title: str) -> str:
    """Return a title without its first capital, unless it opens with an abbreviation."""
    return title[0].lower() + title[1:] if title[1:2].islower() else title
