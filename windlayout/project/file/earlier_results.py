"""Telling the user of an older project which corrections have changed its energy, and by how much."""

from dataclasses import replace

from windlayout.core.errors import InputError, listing
from windlayout.core.jobs import CancelToken, ProgressCallback, begin_step
from windlayout.core.notices import Notice, Scope
from windlayout.project.corrections import Correction
from windlayout.project.state import State

_MIN_CHANGE_PCT = 0.005


def with_corrections_told(
    state: State, corrections: list[Correction], unmoved: State | None, report: ProgressCallback, token: CancelToken
) -> State:
    """Return the state with a notice of how its energy has changed, if it has.

    `corrections` are those made since its file was written. If opening moved the project
    to another projection, `unmoved` is the project opened with every `Correction` left out; otherwise it is None.
    """
    if corrections == [Correction.VARYING_TURBULENCE] and state.conditions.turbulence_field is None:
        return state  # nothing has changed, so opening need not wait for the energy
    try:
        now_mwh = state.aep().net_mwh
    except InputError:  # a project without energy has nothing to compare
        return state
    begin_step("Comparing the energy with that of earlier versions", report, token)
    try:
        text = _comparison(corrections, _energies_mwh(state, corrections, unmoved, report, token), now_mwh)
    except InputError as error:
        text = f"Corrections may have changed this project's energy, but the earlier one cannot be calculated. {error}"
    return state.with_notices([Notice("corrected-energy", text, Scope.PROJECT)]) if text else state


def _comparison(corrections: list[Correction], energies_mwh: list[float], now_mwh: float) -> str:
    """Return what each correction has changed, or nothing if none has."""
    steps = zip(corrections, energies_mwh, [*energies_mwh[1:], now_mwh], strict=True)
    changes_pct = {correction: 100 * (after / before - 1) for correction, before, after in steps if before}
    if not (told := [f"{pct:+.2f} % from {name}" for name, pct in changes_pct.items() if abs(pct) >= _MIN_CHANGE_PCT]):
        return ""
    return (
        f"With its files read as they are now, this project's net energy was {energies_mwh[0]:,.0f} MWh by the "
        f"methods of the version that saved it. Corrections have made that {now_mwh:,.0f} MWh: "
        f"{listing(told, len(Correction))}."
    )


def _energies_mwh(
    state: State, corrections: list[Correction], unmoved: State | None, report: ProgressCallback, token: CancelToken
) -> list[float]:
    """Return the net energy before each correction, with those ahead of it made."""
    energies_mwh = []
    for first in reversed(range(len(corrections))):
        if unmoved and corrections[first] is Correction.PROJECTION:
            state = unmoved
        else:
            inputs = replace(state.site.inputs, uncorrected=frozenset(corrections[first:]))
            state = state.with_inputs(inputs, report, token)
        token.check()
        energies_mwh.append(state.aep().net_mwh)
    return energies_mwh[::-1]
