"""Write the Horns Rev 1 sample. README.md gives the sources of its figures."""

import sys
from pathlib import Path

import shapely
import yaml

from windlayout import Project, Turbine

HERE = Path(__file__).parent
FIRST, NEXT_IN_COLUMN, NEXT_IN_ROW_M = (423_974, 6_151_447), (68.25, -555.86), 560
ROSE = {
    "sector_probability": [3.597, 3.949, 5.167, 7.0, 8.365, 6.435, 8.643, 11.771, 15.158, 14.738, 10.012, 5.166],
    "weibull_a": [9.177, 9.782, 9.532, 9.91, 10.043, 9.594, 9.584, 10.515, 11.399, 11.687, 11.637, 10.088],
    "weibull_k": [2.393, 2.447, 2.412, 2.592, 2.756, 2.596, 2.584, 2.549, 2.471, 2.607, 2.627, 2.326],
}
POWER_KW = [0, 66.6, 154, 282, 460, 696, 996, 1341, 1661, 1866, 1958, 1988, 1997, 1999, *[2000] * 9]
CT_THOUSANDTHS = [
    0,
    818,
    806,
    804,
    805,
    806,
    807,
    793,
    739,
    709,
    409,
    314,
    249,
    202,
    167,
    140,
    119,
    102,
    88,
    77,
    67,
    60,
    53,
]


def main(folder: Path) -> None:
    points = zip(range(3, 26), POWER_KW, CT_THOUSANDTHS, strict=True)
    lines = ["# diameter_m: 80", "# hub_height_m: 70", "# control: pitch", "speed_ms,power_kw,ct"]
    lines += [f"{speed},{power},{ct / 1000}" for speed, power, ct in points]
    (folder / "V80.csv").write_text("\n".join([*lines, ""]), encoding="ascii", newline="\n")
    resource = {"reference_height": 70, "wind_direction": list(range(0, 360, 30)), **ROSE}
    text = yaml.safe_dump({"wind_resource": resource}, default_flow_style=None, sort_keys=False, width=120)
    (folder / "wind.yaml").write_text(text, encoding="ascii", newline="\n")

    turbines = [
        Turbine(
            f"{column}{row + 1}",
            "V80",
            round(FIRST[0] + column * NEXT_IN_ROW_M + row * NEXT_IN_COLUMN[0]),
            round(FIRST[1] + row * NEXT_IN_COLUMN[1]),
        )
        for column in range(10)
        for row in range(8)
    ]
    project = Project.from_files(turbine=folder / "V80.csv", wind=folder / "wind.yaml", crs="EPSG:32632")
    path = folder / "horns-rev.toml"
    project.with_turbines(turbines).with_settings(
        wake="niayifar", turbulence_intensity=0.07, decay=0.04, spacing=4
    ).save(path)
    corners = shapely.MultiPoint([(turbines[index].x, turbines[index].y) for index in (0, 7, 79, 72)])
    outline = shapely.to_wkt(corners.convex_hull.buffer(40, join_style="mitre"), rounding_precision=0)
    text = path.read_text(encoding="utf-8").replace('"horns-rev"', '"Horns Rev 1"')
    path.write_text(
        f'{text}\n[[drawn]]\nrole = "boundary"\nname = "Site"\nwkt = "{outline}"\n', encoding="utf-8", newline="\n"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE)
