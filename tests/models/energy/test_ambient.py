"""Turbulence by sector, speed and place in the wakes, against PyWake's `TI=`. The tables are synthetic."""

import numpy as np
import pytest

from tests import peers
from tests.support import uniform_wind
from windlayout.models.energy.ambient import TurbulenceField
from windlayout.models.energy.farm import Farm, FarmSetup
from windlayout.models.turbine.layout import Turbine
from windlayout.models.wind.climate import TurbulenceTable
from windlayout.models.wind.sectors import Sectors
from windlayout.models.wind.shear import WindShear
from windlayout.models.wind.weibull import sector_means_ms
from windlayout.project.settings import Settings

POINTS = peers.POINTS[:24]
SPEEDS_MS = np.arange(1.0, 31)
BY_SECTOR = np.array([0.05, 0.12, 0.07, 0.15, 0.06, 0.1, 0.08, 0.14])
TABLE = TurbulenceTable(Sectors(8), SPEEDS_MS, np.outer(BY_SECTOR, 0.75 + 3.8 / SPEEDS_MS))
ROSE = np.tile([1 / 12, 9.0, 2.0], (12, 1))
MEANS_MS = tuple(sector_means_ms(ROSE))


def farm_in(turbulence, wake="niayifar", points=POINTS, hubs_m=(70,), **settings):
    turbines = [Turbine(str(i), "V80", x, y, hubs_m[i % len(hubs_m)]) for i, (x, y) in enumerate(points)]
    wakes = Settings(wake=wake, **settings).wakes()
    wind = uniform_wind(ROSE, height=70)
    farm = Farm(
        turbines, [peers.V80], FarmSetup(wind, None, wakes, 360, 8766.0, WindShear(0.2), 1.225, turbulence=turbulence)
    )
    return farm, farm.site_conditions(farm.all_points)


@pytest.mark.parametrize("wake", ["niayifar", "turbopark"])
def test_wakes_take_the_intensity_of_each_direction_and_speed_as_pywake_does(wake):
    directions, speeds = np.array([0, 42, 88, 135, 175, 222, 270, 312]), np.array([6.0, 9, 12])
    farm, site = farm_in(TurbulenceField(TABLE), wake)
    solver = farm.flow(site, directions, speeds)
    ours = np.stack([solver.state(case)[0][:, :3] for case in range(8)], axis=1)
    theirs = peers.pywake(wake)(*POINTS.T, wd=directions, ws=speeds, TI=np.outer(BY_SECTOR, 0.75 + 3.8 / speeds))
    assert ours == pytest.approx(theirs.WS_eff.values, rel=2e-3)


def test_every_hub_has_the_sigma_of_the_mast():
    farm, site = farm_in(TurbulenceField(TABLE, MEANS_MS), points=[(0, 0), (0, 9000)], hubs_m=(70, 140))
    speed_ms, intensity, _ = farm.flow(site, [90], [8 * (1 + 2**0.2) / 2]).state(0)
    assert speed_ms[:, 0] == pytest.approx([8, 8 * 2**0.2])
    assert speed_ms[:, 0] * intensity[:, 0] == pytest.approx([0.07 * (0.75 * 8 + 3.8)] * 2)


def test_a_windier_year_is_windier_at_the_mast_too():
    farm, site = farm_in(TurbulenceField(TABLE, MEANS_MS), points=[(0, 0)])
    intensity = farm.flow(site.windier(1.2), [90], [8]).state(0)[1]
    assert intensity[0, 0] == pytest.approx(0.07 * (0.75 + 3.8 / 8))


def test_a_table_of_one_intensity_gives_the_energy_of_that_intensity_typed():
    level = TurbulenceTable(Sectors(8), SPEEDS_MS, np.full((8, 30), 0.16))
    tabled, site = farm_in(TurbulenceField(level, MEANS_MS))
    typed, _ = farm_in(None, turbulence_intensity=0.16)
    assert tabled.energy(site).net_mwh == pytest.approx(typed.energy(site).net_mwh, rel=1e-6)


def test_the_mean_at_a_turbine_weights_the_sectors_and_falls_with_its_speed_up():
    by_sector = np.linspace(0.05, 0.16, 12)
    table = TurbulenceTable(Sectors(12), np.array([10.0]), by_sector[:, None])
    farm, site = farm_in(TurbulenceField(table, MEANS_MS), points=[(0, 0), (0, 9000)], hubs_m=(70, 140))
    assert farm.ambient_turbulence(site) == pytest.approx([0.105, 0.105 / 2**0.2], rel=1e-5)
