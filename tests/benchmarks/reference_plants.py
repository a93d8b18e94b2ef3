"""The IEA 740-10-MW and 2200-22-MW plants as PyWake scores them. Nothing here is windlayout's."""

import numpy as np
import xarray as xr
import yaml
from py_wake import NOJ
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.rotor_avg_models import RotorCenter
from py_wake.site import XRSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

_DIRECTIONS = np.arange(360)


def loaded(path):
    return yaml.safe_load(path.read_text(encoding="utf-8").replace("!include", ""))


def _turbine(path, **limits):
    stated = loaded(path)
    power, thrust = stated["performance"]["power_curve"], stated["performance"]["Ct_curve"]
    speeds = power["power_wind_speeds"]
    ct = np.interp(speeds, thrust["Ct_wind_speeds"], thrust["Ct_values"])
    curve = PowerCtTabular(speeds, power["power_values"], "w", ct, **limits)
    return WindTurbine(stated["name"], stated["rotor_diameter"], stated["hub_height"], curve)


def _site(path, between_sectors):
    wind = loaded(path)["wind_resource"]
    by_sector = {"Sector_frequency": "sector_probability", "Weibull_A": "weibull_a", "Weibull_k": "weibull_k"}
    variables = {name: ("wd", np.array(wind[key]["data"], float)) for name, key in by_sector.items()}
    variables["TI"] = ("ws", wind["turbulence_intensity"]["data"])
    coordinates = {"wd": np.array(wind["wind_direction"], float), "ws": np.array(wind["wind_speed"], float)}
    return XRSite(xr.Dataset(variables, coordinates), interp_method=between_sectors)


def iea740_mwh(folder, points, between_sectors="linear", speeds=range(4, 26), stops=False, **changes):
    """As its authors scored it, unless `changes` give other arguments to PyWake's `NOJ`.

    Their turbine goes on below 4 m/s with its power at 4 m/s, unless it `stops`.
    """
    limits = {"ws_cutin": 4, "ws_cutout": 25} if stops else {}
    site = _site(folder / "Wind_Resource.yaml", between_sectors)
    arguments = {"k": 0.05, "rotorAvgModel": RotorCenter()} | changes
    model = NOJ(site, _turbine(folder / "IEA37_10MW_turbine.yaml", **limits), **arguments)
    return 1000 * float(model(*np.transpose(points), wd=_DIRECTIONS, ws=np.array(speeds)).aep().sum())


def iea2200_mwh(folder, points, between_sectors="linear", **wind):
    model = Nygaard_2022(_site(folder / "energy_resource.yaml", between_sectors), _turbine(folder / "turbines.yaml"))
    return 1000 * float(model(*np.transpose(points), wd=_DIRECTIONS, ws=np.arange(3, 26), **wind).aep().sum())
