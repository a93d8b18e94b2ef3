import math

import ezdxf
import numpy as np
import pytest

from tests.support import GASIRI, rectangle
from windlayout import InputError
from windlayout.formats.reading import Kind, ReadOptions
from windlayout.formats.registry import format_of, read

LINE = [(100, 200), (300, 200)]
LINE_AT_50 = [(100, 200, 50), (300, 200, 50)]


@pytest.fixture
def drawing():
    return ezdxf.new("R2010")


@pytest.fixture
def save(drawing, tmp_path):
    def saved(**options):
        drawing.saveas(tmp_path / "map.dxf", **options)
        return tmp_path / "map.dxf"

    return saved


def block_with_a_line(drawing, name="sheet"):
    drawing.blocks.new(name).add_lwpolyline([(0, 0), (100, 0)], dxfattribs={"elevation": 20})
    return name


def nested_block(drawing):
    drawing.blocks.new("outer").add_blockref(block_with_a_line(drawing), (0, 0, 5))
    return "outer"


CONTOURS = {
    "lwpolyline": lambda d, m: m.add_lwpolyline(LINE, dxfattribs={"elevation": 50}),
    "mirrored lwpolyline": lambda d, m: m.add_lwpolyline(
        [(-100, 200), (-300, 200)], dxfattribs={"elevation": -50, "extrusion": (0, 0, -1)}
    ),
    "2d polyline": lambda d, m: m.add_polyline2d(LINE, dxfattribs={"elevation": (0, 0, 50)}),
    "2d polyline with heights on its vertices": lambda d, m: m.add_polyline2d(LINE_AT_50),
    "3d polyline": lambda d, m: m.add_polyline3d(LINE_AT_50),
    "line": lambda d, m: m.add_line(*LINE_AT_50),
    "spline": lambda d, m: m.add_spline([(100, 200, 50), (200, 200, 50), (300, 200, 50)]),
    "scaled block": lambda d, m: m.add_blockref(block_with_a_line(d), (100, 200, 30), dxfattribs={"xscale": 2}),
    "mirrored block": lambda d, m: m.add_blockref(block_with_a_line(d), (300, 200, 30), dxfattribs={"xscale": -2}),
    "nested turned block": lambda d, m: m.add_blockref(
        nested_block(d), (300, 200, 25), dxfattribs={"xscale": 2, "rotation": 180}
    ),
}


@pytest.mark.parametrize("name", CONTOURS)
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_contours_come_out_in_world_coordinates(drawing, save, name, form):
    CONTOURS[name](drawing, drawing.modelspace())
    vertices = read(save(fmt=form)).data.vertices
    assert np.array([vertices.min(axis=0), vertices.max(axis=0)]) == pytest.approx(np.array(LINE_AT_50))


def test_spot_heights_are_points_or_inserted_symbols(drawing, save):
    drawing.blocks.new("cross").add_circle((0, 0), 1)
    drawing.modelspace().add_point((1, 2, 30))
    drawing.modelspace().add_blockref("cross", (4, 5, 60))
    assert read(save()).data.spots().tolist() == [[1, 2, 30], [4, 5, 60]]


def test_roads_and_rivers_at_zero_stay_out_and_the_user_is_told(drawing, save):
    for height, layer in ((200, "relief"), (205, "relief"), (210, "relief"), (0, "relief"), (0, "roads")):
        drawing.modelspace().add_lwpolyline(
            [(0, height), (9, height)], dxfattribs={"elevation": height, "layer": layer}
        )
    reading = read(save())
    assert reading.data.z_range_m == (200, 210)
    assert "layer relief; left out: layer roads" in reading.warnings[0]
    assert "1 shapes at height 0" in reading.warnings[1]


def test_a_coast_at_zero_is_kept(drawing, save):
    for height in (0, 5, 10):
        drawing.modelspace().add_lwpolyline([(0, height), (9, height)], dxfattribs={"elevation": height})
    assert read(save()).data.z_range_m == (0, 10)


def test_korean_codes_pick_the_terrain_and_the_user_can_overrule_them(drawing, save):
    for height, layer in ((5, "F0017111"), (25, "7114"), (99, "B0014111")):
        drawing.modelspace().add_lwpolyline(LINE, dxfattribs={"elevation": height, "layer": layer})
    assert read(save()).data.z_range_m == (5, 25)
    assert read(save(), options=ReadOptions(layers=("B0014111", "7114"))).data.z_range_m == (25, 99)
    with pytest.raises(InputError, match="nothing on layer X"):
        read(save(), options=ReadOptions(layers=("X",)))


@pytest.mark.parametrize("height", [0, 120])
def test_a_flat_drawing_is_said_to_hold_no_heights(drawing, save, height):
    for y in (0, 10):
        drawing.modelspace().add_lwpolyline([(0, y), (9, y)], dxfattribs={"elevation": height})
    with pytest.raises(InputError, match="holds no heights"):
        read(save())


def test_a_boundary_with_a_hole_and_a_second_parcel(drawing, save):
    space = drawing.modelspace()
    space.add_lwpolyline(rectangle(0, 0, 1000, 1000), close=True)
    space.add_circle((500, 500), 100)
    space.add_lwpolyline(rectangle(2000, 0, 2100, 100), close=True)
    assert format_of(save()).kind is Kind.BOUNDARY
    assert read(save()).data.area == pytest.approx(1e6 - math.pi * 1e4 + 1e4, rel=1e-4)


def test_a_boundary_of_loose_lines_is_taken_from_its_own_layer(drawing, save):
    corners = rectangle(0, 0, 300, 200)
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        drawing.modelspace().add_line(start, end, dxfattribs={"layer": "Site boundary"})
    drawing.modelspace().add_lwpolyline(rectangle(10, 10, 50, 50), close=True, dxfattribs={"layer": "houses"})
    assert read(save(), Kind.BOUNDARY).data.area == pytest.approx(60_000)


def test_an_open_line_is_no_boundary(drawing, save):
    drawing.modelspace().add_lwpolyline(rectangle(0, 0, 300, 200))
    with pytest.raises(InputError, match="No closed line"):
        read(save(), Kind.BOUNDARY)


def test_a_block_that_contains_itself_is_refused(drawing, save):
    drawing.blocks.new("loop").add_blockref("loop", (1, 1))
    drawing.modelspace().add_blockref("loop", (0, 0))
    with pytest.raises(InputError, match="contains itself"):
        read(save())


def test_a_damaged_drawing_is_reported_by_its_line(tmp_path):
    lines = (GASIRI / "contours.dxf").read_text(encoding="utf-8").splitlines()
    (tmp_path / "cut.dxf").write_text("\n".join(lines[:9000]), encoding="utf-8")
    with pytest.raises(InputError, match=r"cut\.dxf, line 9000: .*cut short"):
        read(tmp_path / "cut.dxf")
    (tmp_path / "bad.dxf").write_text("\n".join([*lines[:9000], "oops", *lines[9001:]]), encoding="utf-8")
    with pytest.raises(InputError, match=r"bad\.dxf, line 9001: .*oops"):
        read(tmp_path / "bad.dxf")


@pytest.mark.parametrize("garbled", ["oops", "15x7.2"])
def test_a_garbled_coordinate_is_not_repaired_by_guessing(tmp_path, garbled):
    lines = (GASIRI / "contours.dxf").read_text(encoding="utf-8").splitlines()
    index = lines.index(" 10", lines.index("LWPOLYLINE")) + 1
    (tmp_path / "bad.dxf").write_text("\n".join([*lines[:index], garbled, *lines[index + 1 :]]), encoding="utf-8")
    with pytest.raises(InputError, match=rf"bad\.dxf, line {index + 1}: "):
        read(tmp_path / "bad.dxf")


@pytest.mark.parametrize(("end", "encoding"), [("  \r\n", "utf-8-sig"), ("\r", "utf-8"), ("\n", "utf-16")])
def test_a_drawing_survives_a_text_editor(drawing, save, end, encoding):
    drawing.modelspace().add_line(*LINE_AT_50, dxfattribs={"layer": "등고선"})
    path = save()
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", end).encode(encoding))
    assert read(path).chosen.layers == ("등고선",)
