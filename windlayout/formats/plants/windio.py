"""windIO plant files: a wind energy system, or the farm, turbine, site or resource that it includes."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError, listing
from windlayout.formats.choices import entry_of, how_to_choose
from windlayout.formats.plants import windio_farms, windio_wind
from windlayout.formats.plants.plant import Part, Plant, area_of, cubic_power, directions_of
from windlayout.formats.plants.windio_cables import StatedCables, read_cables
from windlayout.formats.plants.windio_wind import turbulence_table
from windlayout.formats.reading import Kind, Reading, ReadOptions
from windlayout.formats.turbines.curves import checked_curve
from windlayout.formats.yaml_tree import Node
from windlayout.models.constraints.rules import circle
from windlayout.models.turbine.layout import Turbine
from windlayout.models.turbine.types import STANDARD_AIR_DENSITY, Datasheet

MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "wind_deficit_model": ("wake", {"Jensen": "jensen", "Bastankhah2014": "bastankhah", "TurbOPark": "turbopark"}),
    "turbulence_model": (
        "added_turbulence",
        {"None": "none", "CrespoHernandez": "crespo-hernandez", "STF2017": "frandsen"},
    ),
    "blockage_model": ("blockage", {"None": False, "SelfSimilarityDeficit": True}),
}
"""For each of windIO's model keys, the name of windlayout's setting and its value for each of windIO's models."""
SETTINGS_PREFIX = "windlayout "
"""The prefix of a flow model's name that carries windlayout's settings as JSON: the schema has no other free text."""

_PLAUSIBLE_DECAY = (0.01, 0.2)


def is_plant(root: Node) -> bool:
    return "wind_farm" in root.keys


def read_plant(root: Node) -> Plant:
    farm, site = root["wind_farm"], root["site"]
    layout = windio_farms.read_layout(farm, ReadOptions())
    resource = site["energy_resource", "wind_resource"]
    settings: dict[str, Any] = {}
    warnings = [*layout.warnings, *_add_wind_settings(resource, settings)]
    controls = _add_exported_settings(root, settings)
    if controls is None and (analysis := root.get("attributes", "analysis")):
        warnings += _add_model_settings(analysis, settings)
    elif controls is None and (model := root.get("attributes", "analyses", "wake_model", "name")):  # windIO 1
        warnings += _add_model(model, "wind_deficit_model", settings)
    if turbulence_table(resource):  # a stated mean would go before it
        settings.pop("turbulence_intensity", None)
    if settings.get("wake") == "jensen" and "decay" not in settings and controls is None:
        warnings.append(
            f"{root.path.name} asks for Jensen's wakes, and does not say how fast they widen. Unless you set the wake "
            "decay k, it is that for land. At sea, 0.04 to 0.05 is usual, and gives less energy."
        )
    if stated := root.get("attributes", "net_AEP"):
        warnings.append(f"{root.path.name} states a net AEP of {stated.text()} GWh, by its authors' own settings.")
    if "bathymetry" in map(str.lower, site.keys):
        settings["surface"] = "sea"
        warnings.append(f"The bathymetry that {site.path.name} names is not read. For the costs, import it as terrain.")
    cables = _cables(farm, layout)
    files = {farm_type.name: (farm_type.file, farm_type.entry) for farm_type in windio_farms.types_in(farm).values()}
    return Plant(
        name=name.text() if (name := root.get("name")) else root.path.stem,
        turbines=layout.data,
        types=files,
        wind=site["energy_resource"].path,
        boundary=site.path if site.get("boundaries") else None,
        crs=layout.crs,
        settings=settings,
        controls=controls or {},
        warnings=(*warnings, *cables.warnings),
        tables={"cables": cables.table} if cables.table else {},
    )


def _cables(farm: Node, layout: Reading[tuple[Turbine, ...]]) -> StatedCables:
    """Return the plant's cables. A fault in them does not keep the plant from opening, since its energy needs none."""
    try:
        return read_cables(farm, layout.data, layout.crs)
    except InputError as error:
        return StatedCables({}, [f"The substations and cables are not used. {error}"])


def _add_exported_settings(root: Node, settings: dict[str, Any]) -> dict[str, str] | None:
    """Add the settings that a windlayout export carries, and return its types' controls; None for any other file."""
    name = root.get("attributes", "flow_model", "name")
    if name is None or not name.text().startswith(SETTINGS_PREFIX + "{"):
        return None
    try:
        exported = json.loads(name.text().removeprefix(SETTINGS_PREFIX))
        settings |= exported["settings"]
        return dict(exported["controls"])
    except (ValueError, KeyError, TypeError):
        raise name.fault("windlayout's own settings are damaged. Remove 'flow_model' to do without them.") from None


def _add_wind_settings(resource: Node, settings: dict[str, Any]) -> Iterator[str]:
    """Add the resource's turbulence, air density, shear and directions to `settings`, and yield warnings."""
    for key, setting in (("turbulence_intensity", "turbulence_intensity"), ("density", "air_density")):
        if variable := resource.get(key):
            values = (variable.get("data") or variable).array(has_gaps=True)
            if not len(values := values[~np.isnan(values)]):
                continue
            if key == "turbulence_intensity" and values.mean() > 1:
                yield (
                    f"'{key}' in {variable.path.name} has a mean of {values.mean():.4g}, which is no fraction. "
                    "It is not used: set the turbulence yourself."
                )
                continue
            settings[setting] = float(values.mean())
            if np.ptp(values) and not (key == "turbulence_intensity" and turbulence_table(resource)):
                yield f"'{key}' varies in {variable.path.name}. Its mean, {values.mean():.4g}, is used."
    if exponent := resource.get("shear", "alpha"):
        settings["shear_exponent"] = exponent.number()
    if resource.get("probability") and not (sectors := directions_of(resource["wind_direction"]).sectors).offset_deg:
        settings["directions"] = sectors.size


def _add_model_settings(analysis: Node, settings: dict[str, Any]) -> Iterator[str]:
    """Add the wake, turbulence and blockage models to `settings`, and yield warnings about what is not used."""
    unused = [key for key in analysis.keys if key not in MODELS]
    for key in MODELS:
        if model := analysis.get(key):
            unused += [other for other in model.keys if other not in ("name", "wake_expansion_coefficient")]
            if name := model.get("name"):
                yield from _add_model(name, key, settings)
    if expansion := analysis.get("wind_deficit_model", "wake_expansion_coefficient"):
        fixed, by_turbulence = _number(expansion, "k_a", 0.04), _number(expansion, "k_b", 0.0)
        intensity = settings.get("turbulence_intensity", 0.1)
        settings["decay"] = decay = fixed + by_turbulence * intensity
        if not _PLAUSIBLE_DECAY[0] <= decay <= _PLAUSIBLE_DECAY[1]:
            yield (
                f"{expansion.path.name}: the wake expansion k = k_a + k_b × TI is {decay:.3g}, as windIO's schema has "
                f"it, which is implausibly {'small' if decay < _PLAUSIBLE_DECAY[0] else 'large'}. The tool WIFA gives "
                f"k_a and k_b the opposite meanings, and k would be {by_turbulence + fixed * intensity:.3g}. "
                "If the file was written for that, swap them."
            )
    if unused:
        yield f"These settings of {analysis.path.name} are not used: {listing(unused)}."


def _add_model(name: Node, key: str, settings: dict[str, Any]) -> Iterator[str]:
    setting, choices = MODELS[key]
    if name.text() in choices:
        settings[setting] = choices[name.text()]
    else:
        yield f"{name.path.name} asks for the {key.replace('_', ' ')} {name.text()}, which is not on offer."


def _number(node: Node, key: str, default: float) -> float:
    return found.number() if (found := node.get(key)) else default


def _turbine(farm: Node, options: ReadOptions) -> Reading[Datasheet]:
    types = windio_farms.types_in(farm)
    by_name = {farm_type.name: farm_type for farm_type in types.values()}
    choice = entry_of(options)
    if (chosen := (by_name | types).get(choice or next(iter(types), ""))) is None:
        raise farm.fault(f"There is no turbine type '{choice}'. The file has {listing(by_name) or 'none'}.")
    turbine = chosen.node
    performance = turbine["performance"]
    diameter_m = turbine["rotor_diameter"].positive()
    speeds, power_kw, warnings = _power(performance, diameter_m)
    ct_speeds, ct = _table(performance["Ct_curve"], "Ct")
    corners = np.union1d(speeds, ct_speeds[(ct_speeds > speeds[0]) & (ct_speeds < speeds[-1])])
    points = np.column_stack([corners, np.interp(corners, speeds, power_kw), np.interp(corners, ct_speeds, ct)])
    cut_in, cut_out = (
        found.number() if (found := performance.get(f"{name}_wind_speed")) else None for name in ("cutin", "cutout")
    )
    curve = checked_curve(
        performance.path, [performance.line] * len(points), points, STANDARD_AIR_DENSITY, cut_in, cut_out, None
    )
    if len(by_name) > 1 and choice is None:
        advice = how_to_choose(list(by_name)[1])
        warnings += (f"{farm.path.name} holds {len(by_name)} turbine types. The first is used. {advice}",)
    rated_kw = _number(performance, "rated_power", 0) / 1000 or None
    return Reading(
        Datasheet(windio_farms.name_of(turbine), (curve,), diameter_m, turbine["hub_height"].positive(), rated_kw),
        warnings=warnings,
    )


def _power(performance: Node, diameter_m: float) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Return m/s, kW and warnings from a power curve, or else a Cp curve, or else the rated power and speeds."""
    if table := performance.get("power_curve"):
        speeds, watts = _table(table, "power")
        return speeds, watts / 1000, ()
    if table := performance.get("Cp_curve"):
        speeds, cp = _table(table, "Cp")
        watts = cp * STANDARD_AIR_DENSITY / 2 * math.pi * diameter_m**2 / 4 * speeds**3
        watts = np.minimum(
            watts * _number(performance, "generator_efficiency", 1), _number(performance, "rated_power", math.inf)
        )
        lossless = f"{table.path.name} gives Cp and no generator efficiency. Power is the rotor's, without losses."
        return speeds, watts / 1000, () if performance.get("generator_efficiency") else (lossless,)
    cut_in, rated, cut_out = (performance[f"{name}_wind_speed"] for name in ("cutin", "rated", "cutout"))
    return *cubic_power(cut_in, rated, cut_out, performance["rated_power"].positive() / 1000), ()


def _table(curve: Node, name: str) -> tuple[Floats, Floats]:
    speeds = curve[f"{name}_wind_speeds"].array(-1)
    if (np.diff(speeds) <= 0).any():
        raise curve[f"{name}_wind_speeds"].fault("The wind speeds must rise.")
    return speeds, curve[f"{name}_values"].array(len(speeds))


def _boundary(site: Node, options: ReadOptions) -> Reading[shapely.Geometry]:
    area = _shape(site["boundaries"])
    if (exclusions := site.get("exclusions")) and (area := area.difference(_shape(exclusions))).is_empty:
        raise exclusions.fault("The exclusions cover the whole site.")
    return Reading(area)


def _shape(node: Node) -> shapely.Geometry:
    if disc := node.get("circle"):
        return circle(disc["center", "x"].number(), disc["center", "y"].number(), disc["radius"].positive())
    return area_of(node["polygons"].items())


def _section_with(root: Node, within: str, *keys: str) -> Node | None:
    """Return the section `within`, or the root if there is none, provided that it has any of the keys."""
    node = root.get(within) or root
    return node if set(keys) & set(node.keys) else None


def _farms_with(root: Node, *keys: str) -> Node | None:
    """Return the farm or the list of farms, provided that the first has any of the keys."""
    section = root.get("wind_farm") or root
    if not section.is_list:
        return _section_with(root, "wind_farm", *keys)
    return section if section.raw.value and set(keys) & set(section.items()[0].keys) else None


def _resource(root: Node, varying: bool) -> Node | None:
    site = root.get("site") or root
    resource = (site.get("energy_resource") or site).get("wind_resource")
    return resource if resource and windio_wind.varies_over_the_site(resource) == varying else None


PARTS = (
    Part(Kind.LAYOUT, lambda root: _farms_with(root, "layouts"), windio_farms.read_layout),
    Part(Kind.TURBINE, lambda root: _farms_with(root, "turbines", "turbine_types", "performance"), _turbine),
    Part(Kind.BOUNDARY, lambda root: _section_with(root, "site", "boundaries"), _boundary),
    Part(Kind.RESOURCE_GRID, lambda root: _resource(root, varying=True), windio_wind.read_grid),
    Part(Kind.WIND_CLIMATE, lambda root: _resource(root, varying=False), windio_wind.read_climate),
)
