"""Write the sample of IEA Wind Task 37's first case. README.md gives the source of its figures."""

import math
import sys
from pathlib import Path

import yaml

from windlayout import Project, Turbine

HERE = Path(__file__).parent
RINGS = ((0, 1), (650, 5), (1300, 10))  # radius in metres, and turbines
FREQUENCY_THOUSANDTHS = (25, 24, 29, 36, 63, 65, 100, 122, 63, 38, 39, 83, 213, 46, 32, 22)
SPEEDS_MS = {"cut_in": 4, "rated": 9.8, "cut_out": 25}


def main(folder: Path) -> None:
    turbine = {
        "wind_turbine": {"rated_power": {"maximum": 3_350_000}},
        "rotor": {"radius": {"default": 65}},
        "hub": {"height": {"default": 110}},
        "operating_mode": {f"{name}_wind_speed": {"default": speed} for name, speed in SPEEDS_MS.items()},
    }
    wind = {
        "direction": {"bins": [22.5 * each for each in range(16)]},
        "probability": {"default": [each / 1000 for each in FREQUENCY_THOUSANDTHS]},
        "speed": {"default": SPEEDS_MS["rated"]},
    }
    for name, definitions in (("turbine", turbine), ("wind", {"wind_inflow": {"properties": wind}})):
        text = yaml.safe_dump({"definitions": definitions}, default_flow_style=None, sort_keys=False, width=120)
        (folder / f"{name}.yaml").write_text(text, encoding="ascii", newline="\n")

    places = [(radius_m, 2 * math.pi * each / count) for radius_m, count in RINGS for each in range(count)]
    turbines = [
        Turbine(
            str(number), "IEA37 3.35 MW", round(radius_m * math.cos(angle), 4), round(radius_m * math.sin(angle), 4)
        )
        for number, (radius_m, angle) in enumerate(places, 1)
    ]
    project = Project.from_files(turbine=folder / "turbine.yaml", wind=folder / "wind.yaml", circle=(0, 0, 1300))
    rules = project.with_settings(wake="iea37", directions=16, hours=8760, spacing=2, turbulence_intensity=0.075)
    rules.with_turbines(turbines).save(path := folder / "iea37-16.toml")
    text = path.read_text(encoding="utf-8").replace('"iea37-16"', '"IEA Task 37, 16 turbines"')
    path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE)
