"""The two IEA offshore plants, designed for cost: python -m tests.benchmarks.cost_records 740|2200 [SECONDS]

PyWake and the code here score each result, and share nothing with the program.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
import xarray as xr
import yaml
from scipy.spatial.distance import pdist

from tests.benchmarks.reference_plants import iea740_mwh, iea2200_mwh, loaded
from tests.support import write

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data" / "cables"
NO_OTHER_LOSSES = [f"--loss={name}=0" for name in ("availability", "electrical", "environmental", "degradation")]
PRICES_ALONE = ["--cables=calculate_loss=false", "--cables=price_losses=false"]
PILE_EUR = 3.359664 * np.array([663_018, 10_795.76, 312.126])  # by the powers of the depth


def run(*arguments):
    command = [sys.executable, "-m", "windlayout", *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def smooth_rose(path, scratch):
    """The plant's wind in sectors of 5°, interpolated between its twelve as the authors do."""
    wind, directions = loaded(path)["wind_resource"], np.arange(0.0, 360, 5)
    rose = {"wind_direction": directions.tolist()}
    for key in ("sector_probability", "weibull_a", "weibull_k"):
        values = np.interp(directions, wind["wind_direction"], wind[key]["data"], period=360)
        values /= values.sum() if key == "sector_probability" else 1
        rose[key] = {"data": values.tolist(), "dims": ["wind_direction"]}
    return write(scratch / "wind.yaml", yaml.safe_dump({"name": "Interpolated", "wind_resource": rose}))


def zones_of(path):
    return [shapely.Polygon(zip(zone["x"], zone["y"], strict=True)) for zone in loaded(path)["boundaries"]["polygons"]]


def cable_cost(points, substation, prices, scratch):
    """Have the cables designed in 10 s, check that they are a tree without crossings, and price them."""
    layout = write(scratch / "layout.csv", "id,x,y", *(f"{n},{x!r},{y!r}" for n, (x, y) in enumerate(points.tolist())))
    catalogue = [f"--cable={turbines}:{price}" for turbines, price in prices.items()]
    links = run("cables", "--layout", layout, "--substation={},{}".format(*substation), *catalogue, "--time=10")[
        "links"
    ]
    parents = {link["from"]: link["to"] for link in links}
    loads = dict.fromkeys(map(str, range(len(points))), 0)
    for node in list(loads):
        while node != "S1":
            loads[node] += 1
            node = parents[node]
    places = {str(number): point for number, point in enumerate(points)} | {"S1": substation}
    lines = [shapely.LineString([places[link["from"]], *link["path"][1:-1], places[link["to"]]]) for link in links]
    assert not shapely.STRtree(lines).query(lines, "crosses").size
    per_m = [min(price for most, price in prices.items() if most >= loads[link["from"]]) for link in links]
    return float(shapely.length(lines) @ per_m)


def optimised(plant, seconds, *options):
    result = run("optimize", plant, "--objective=lcoe", f"--time={seconds}", "--hours=8760", *PRICES_ALONE, *options)
    return np.array([(turbine["x"], turbine["y"]) for turbine in result["turbines"]])


def iea740(seconds, scratch):
    folder, prices = FOLDER / "iea-740-10", {3: 206, 5: 287, 7: 406}
    options = ["--wind", smooth_rose(folder / "Wind_Resource.yaml", scratch), "--decay=0.05", "--spacing=2"]
    options += [f"--cable={turbines}:{price}" for turbines, price in prices.items()]
    points = optimised(folder / "ROWP_Irregular_System.yaml", seconds, *options)
    assert pdist(points).min() >= 2 * 198 - 0.01
    assert shapely.distance(zones_of(folder / "Site.yaml")[0], shapely.points(points)).max() < 0.01
    cables = cable_cost(points, (497_620.7, 5_730_622.0), prices, scratch)
    return f"{iea740_mwh(folder, points) / 1000:,.2f} GWh (to beat: 3,426.9), cables {cables / 1e6:.3f} M€ (41.66)"


def iea2200(seconds, scratch):
    folder, prices = FOLDER / "iea-2200-22", {3: 368.9, 5: 428.9, 7: 737.1}
    zones = zones_of(folder / "site.yaml")
    parcels = shapely.MultiPolygon(shapely.buffer(zones, -0.05).tolist())  # apart, so that each keeps its turbines
    boundary = write(scratch / "zones.geojson", shapely.to_geojson(parcels))
    costs = {"discount_rate_pct": 6.61, "turbine_each": 89_382_216, "running_each": 2_744_280}
    costs |= dict.fromkeys(("substation_per_kw", "other_per_kw", "decommissioning_per_kw"), 0)
    costs["foundation_by_depth"] = ",".join(map(str, PILE_EUR))
    options = ["--wind", smooth_rose(folder / "energy_resource.yaml", scratch), "--spacing=6", "--keep-parcels"]
    options += ["--turbulence=0.055", "--lifetime=25", *NO_OTHER_LOSSES]  # the intensity from 8 to 15 m/s
    options += ["--terrain", folder / "Bathymetry_UTM.nc", "--boundary", boundary]
    options += [f"--file-crs={name}=EPSG:32631" for name in (boundary.name, "Bathymetry_UTM.nc")]
    options += [f"--cost={key}={value}" for key, value in costs.items()]
    points = optimised(folder / "wind_energy_system.yaml", seconds, *options)
    assert pdist(points).min() >= 6 * 284 - 0.01

    cables = 0.0
    for zone, farm in zip(zones, loaded(folder / "wind_farm.yaml"), strict=True):
        inside = points[shapely.intersects_xy(zone, *points.T)]
        assert len(inside) == len(farm["layouts"][0]["coordinates"]["x"])
        place = farm["electrical_substations"][0]["electrical_substation"]["coordinates"]
        cables += cable_cost(inside, (place["x"][0], place["y"][0]), prices, scratch)
    with xr.open_dataset(folder / "Bathymetry_UTM.nc") as bed:
        depths_m = bed["depth"].interp(x=("turbine", points[:, 0]), y=("turbine", points[:, 1])).to_numpy()
    piles = float(np.polynomial.polynomial.polyval(depths_m, PILE_EUR).sum())
    mwh = iea2200_mwh(folder, points)
    recovery = 0.0661 / (1 - 1.0661**-25)
    lcoe = (recovery * (100 * 89_382_216 + piles + cables) + 100 * 2_744_280) / mwh
    return f"{lcoe:.3f} €/MWh (to beat: 100.670); {mwh:,.0f} MWh, piles {piles / 1e6:.2f}, cables {cables / 1e6:.2f} M€"


if __name__ == "__main__":
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as name:
        figures = {"740": iea740, "2200": iea2200}[sys.argv[1]](float([*sys.argv, 600][2]), Path(name))
    print(f"{figures}; {time.perf_counter() - began:.0f} s in all")
