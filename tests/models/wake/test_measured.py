from pathlib import Path

import numpy as np
import pytest

from tests.measured_wakes import CASES, HORNS_REV, LILLGRUND, power_kw, row_errors, table_row

PAGE = Path(__file__).resolve().parents[3] / "docs" / "validation.md"


@pytest.mark.parametrize("site", [HORNS_REV, LILLGRUND], ids=["Horns Rev", "Lillgrund"])
def test_the_advised_model_is_within_six_points_of_the_measured_rows(data, site):
    errors = row_errors(data / "wake-measurements" / "pywake", site, power_kw("niayifar", site, smoothed=True))
    assert np.sqrt(np.mean(errors**2)) < 6


@pytest.mark.parametrize(("name", "large_farm"), CASES)
def test_the_manual_gives_each_models_present_errors(data, name, large_farm):
    row = table_row(data / "wake-measurements" / "pywake", name, large_farm)
    assert row in PAGE.read_text(encoding="utf-8").splitlines()
