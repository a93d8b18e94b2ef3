"""Synthetic sites for the benchmarks, written as files and opened as a user would."""

import logging

import numpy as np
import shapefile

from tests import peers
from tests.support import resource_row, write
from windlayout import Project


def offshore_farm(folder, points, terrain=(), on_a_grid=False, boundary=None):
    """V80s at these points, in the wind of Horns Rev 1. On a grid, it grows by 0.5 m/s from west to east."""
    curve = peers.V80.curves[0]
    rows = [f"{u},{p},{ct}" for u, p, ct in zip(curve.speed_ms, curve.power_kw, curve.ct, strict=True)]
    sectors = np.round(peers.wind().fields[0].rose * (1000, 10, 100)).astype(int)
    wind = [resource_row(0, 0, 70, sectors)]
    if on_a_grid:
        (west, south), (east, north) = points.min(axis=0) - 500, points.max(axis=0) + 500
        wind = [
            resource_row(x, y, 70, sectors + np.array([0, more, 0]))
            for x, more in ((west, 0), (east, 5))
            for y in (south, north)
        ]
    return Project.from_files(
        layout=write(folder / "layout.csv", "x,y", *(f"{x},{y}" for x, y in points)),
        turbine=write(folder / "V80.csv", "speed,power,ct", *rows),
        wind=write(folder / "wind.rsf", *wind),
        terrain=terrain,
        boundary=boundary,
        circle=None if boundary else (*points.mean(axis=0), np.ptp(points, axis=0).max() * 0.7),
        diameter=80,
        hub_height=70,
        decay=peers.DECAY,
    )


def square_array(rows, columns):
    """Seven diameters apart."""
    return 560.0 * np.argwhere(np.ones((rows, columns)))


def wavy_contours(path, centre, vertices):
    """200 rings around a hill."""
    angle = np.linspace(0, 2 * np.pi, vertices // 200)
    shape = (1 + 0.1 * np.sin(7 * angle) + 0.01 * np.sin(90 * angle)) * np.array([np.cos(angle), np.sin(angle)])
    with shapefile.Writer(path, shapefile.POLYLINE) as writer:
        writer.field("ELEV", "N")
        for ring in range(1, 201):
            writer.line([(centre + 25 * ring * shape.T).tolist()])
            writer.record(400 - 2 * ring)
    return path


def floris_setup(name):
    """Its nearest models, read at the hub."""
    from floris import FlorisModel

    logging.getLogger("floris").setLevel(logging.ERROR)
    setup = FlorisModel.get_defaults()
    setup["solver"]["turbine_grid_points"] = 1
    wake = setup["wake"]
    wake["model_strings"] |= {"deflection_model": "none", "turbulence_model": "none"}
    wake["model_strings"]["velocity_model"] = "jensen" if name == "jensen" else "gauss"
    wake["wake_velocity_parameters"]["jensen"] = {"we": peers.DECAY}
    wake |= dict.fromkeys(
        ("enable_secondary_steering", "enable_yaw_added_recovery", "enable_transverse_velocities"), False
    )
    return setup
