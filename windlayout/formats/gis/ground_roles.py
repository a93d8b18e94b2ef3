"""What rasters and vector maps of the ground share: their roles, and the checks of roughness lengths."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.assumptions import Basis
from windlayout.core.errors import InputError
from windlayout.formats.meaning.interpretation import Meaning, Question
from windlayout.formats.meaning.roles import Role
from windlayout.models.terrain.roughness import MAX_ROUGHNESS_M

NOT_TERRAIN = "not-terrain"
"""The code of the error for a file that is offered as terrain and holds something else."""

_MAX_USUAL_ROUGHNESS_M = 3
_MAX_LENGTHS = 40  # a table of roughness has no more


def not_terrain(cause: str, path: Path, column: str | None = None) -> InputError:
    """Return the error for a file that holds no terrain. With a `column`, the remedy overrules that judgement."""
    error = InputError(cause, path, code=NOT_TERRAIN)
    if column:
        option = Question("", "role", column, Role.ELEVATION).option
        error.remedy = f"If it does hold ground heights, say so with {option}."
    return error


def is_stepped(levels: Floats) -> bool:
    """Return True if these distinct, sorted values rise evenly, as the heights of contours do."""
    steps = np.diff(levels)
    return len(steps) < 2 or bool(np.mean(np.isclose(steps, steps.min(), rtol=0.01)) >= 0.75)


def look_like_roughness(levels: Floats) -> bool:
    """Return True if these distinct, sorted values are a few lengths that differ by factors, as roughnesses do."""
    if not 1 < len(levels) <= _MAX_LENGTHS or levels[0] < 0 or levels[-1] > _MAX_USUAL_ROUGHNESS_M:
        return False
    least = levels[levels > 0][0]
    return bool(least <= 0.1 and levels[-1] >= 3 * least and (len(levels) == 2 or not is_stepped(levels)))


def roughness_questions(meaning: Meaning, levels: Floats) -> Iterator[Question]:
    """Ask about roughness whose distinct, sorted values cannot be lengths in metres, or may be WAsP's classes."""
    if not len(levels) or meaning.unit_basis is not Basis.ASSUMED:
        return
    if levels[-1] > MAX_ROUGHNESS_M:
        text = f"The roughness lengths in '{meaning.column}' reach {levels[-1]:g}, too many for metres. In which unit?"
        yield Question(text, "unit", meaning.column, meaning.role, "cm")
    elif levels[-1] >= 2 and not (levels % 0.5).any():
        text = (
            f"The values of '{meaning.column}' are whole and half numbers up to {levels[-1]:g}. Roughness classes "
            "must first be converted to lengths. If these are lengths, in which unit?"
        )
        yield Question(text, "unit", meaning.column, meaning.role, "m")


def as_heights(values: Floats, role: Role | None) -> Floats:
    """Return ground heights as they are, and water depths as heights below 0, whichever sign the file gives them."""
    counts_downwards = np.count_nonzero(values > 0) >= np.count_nonzero(values < 0)
    return -values if role is Role.DEPTH and counts_downwards else values
