"""What the comparison of layouts shows beside the energy. A figure that cannot be calculated is left out."""

from collections import Counter
from functools import lru_cache
from typing import Any

from windlayout.analyses.site_checks.receptors import ReceptorAssessment
from windlayout.core.errors import spanned
from windlayout.core.jobs import CancelToken
from windlayout.models.checks import Verdict, worst
from windlayout.models.turbine.layout import positions
from windlayout.project.edits.placing import placement_checker
from windlayout.project.wind_farm import WindFarm


def machines(wind_farm: WindFarm) -> dict[str, Any]:
    """Return the number of turbines, their types, their hub heights and their rated power."""
    fleet = wind_farm.fleet
    counts = Counter(turbine.type for turbine in fleet.turbines)
    types = [f"{count} × {name}" for name, count in counts.most_common()] if len(counts) > 1 else counts
    figures = {"turbines": len(fleet.turbines), "types": ", ".join(types)}
    if not counts or fleet.unavailable_reason:
        return figures
    return figures | {
        "hub_heights_m": spanned(wind_farm.hub_heights_m.tolist(), "g"),
        "rated_power_mw": sum(count * fleet.type_named(name).rated_power_kw for name, count in counts.items()) / 1000,
    }


def broken_rules(wind_farm: WindFarm) -> dict[str, Any]:
    """Return the number of turbines that the map marks as breaking a rule."""
    fleet = wind_farm.fleet
    if not fleet.turbines or fleet.unavailable_reason:
        return {}
    ids = [turbine.id for turbine in fleet.all_turbines]
    checker = placement_checker(wind_farm)
    faults = checker.faults(ids, positions(fleet.all_turbines), fleet.sizes_m[0], len(fleet.turbines))
    return {"broken_rules": len(faults), "rules_verdict": _verdict(len(faults))}


def impact(assessment: ReceptorAssessment, token: CancelToken) -> dict[str, Any]:
    """Return the worst noise and flicker at the receptors, and how many of those fail each."""
    figures = _known_impact(assessment)
    if assessment.receptors and not figures:
        figures |= _noise(assessment, token) | _flicker(assessment, token)
    return figures


@lru_cache(maxsize=32)
def _known_impact(assessment: ReceptorAssessment) -> dict[str, Any]:
    """Return the place in which a layout's figures are kept, so that editing one does not calculate all again."""
    return {}


def _noise(assessment: ReceptorAssessment, token: CancelToken) -> dict[str, Any]:
    if assessment.noise_unavailable_reason:
        return {}
    checks = assessment.noise(token).checks
    failures = sum(check.verdict is Verdict.FAIL for check in checks)
    loudest_dba = max(check.value for check in checks)
    return {"max_noise_dba": loudest_dba, "noise_failures": failures, "noise_verdict": _verdict(failures)}


def _flicker(assessment: ReceptorAssessment, token: CancelToken) -> dict[str, Any]:
    if assessment.flicker_unavailable_reason:
        return {}
    times = assessment.flicker(token)
    failures = sum(worst(checks) is Verdict.FAIL for checks in zip(times.yearly, times.daily, strict=True))
    most_hours = max(check.value for check in times.yearly)
    return {"max_flicker_hours": most_hours, "flicker_failures": failures, "flicker_verdict": _verdict(failures)}


def _verdict(failures: int) -> str:
    return (Verdict.FAIL if failures else Verdict.PASS).value
