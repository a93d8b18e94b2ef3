import pytest
import shapefile

from tests.support import rectangle, write_polygons
from windlayout import InputError
from windlayout.formats.reading import ReadOptions
from windlayout.formats.registry import read


def contours(path, fields, encoding="utf-8", z=None):
    """Two lines. `fields` maps each name to its two values."""
    with shapefile.Writer(path, shapefile.POLYLINEZ if z else shapefile.POLYLINE, encoding=encoding) as writer:
        for name, values in fields.items():
            writer.field(name, "C" if isinstance(values[0], str) else "N", 20)
        for index in range(2):
            line = [[0, 10 * index, *([z[index]] if z else [])], [50, 10 * index, *([z[index]] if z else [])]]
            (writer.linez if z else writer.line)([line])
            writer.record(*(values[index] for values in fields.values()))
    path.with_suffix(".cpg").unlink(missing_ok=True)
    return path


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("등고수치", "cp949"), ("高程", "gbk"), ("海拔", "gbk"), ("Höhe", "latin-1"), ("ELEV", "utf-8")],
)
def test_the_height_field_is_found_in_any_encoding_and_not_taken_from_the_id(tmp_path, name, encoding):
    reading = read(contours(tmp_path / "map.shp", {"ID": (1, 2), "KIND": (7, 8), name: (110, 120)}, encoding))
    assert (reading.chosen.height_field, reading.data.z_range_m, reading.warnings) == (name, (110, 120), ())


def test_an_unfamiliar_field_is_taken_with_a_warning_and_can_be_changed(tmp_path):
    path = contours(tmp_path / "map.shp", {"FID": (1, 2), "foo": (5, 6), "bar": ("70,5", "80")})
    assert "field 'foo'" in read(path).warnings[0]
    assert read(path, options=ReadOptions(height_field="bar")).data.z_range_m == (70.5, 80)
    with pytest.raises(InputError, match="Choose from FID, foo and bar"):
        read(path, options=ReadOptions(height_field="baz"))


def test_3d_shapes_carry_their_own_heights(tmp_path):
    assert read(contours(tmp_path / "map.shp", {"ID": (1, 2)}, z=(33, 44))).data.z_range_m == (33, 44)


def test_shapes_without_a_height_are_left_out_and_counted(tmp_path):
    reading = read(contours(tmp_path / "map.shp", {"ELEV": (-9999, 20)}))
    assert reading.data.z_range_m == (20, 20)
    assert "1 shapes have no height" in reading.warnings[0]


def test_a_file_with_only_an_id_holds_no_heights(tmp_path):
    with pytest.raises(InputError, match="holds no heights"):
        read(contours(tmp_path / "map.shp", {"ID": (1, 2)}))


def test_a_missing_table_and_a_cut_file_are_reported(tmp_path):
    path = contours(tmp_path / "map.shp", {"ELEV": (1, 2)})
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"\.dbf file is missing"):
        read(path)
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(InputError, match=r"map\.shp: .*cut short"):
        read(path)


def test_polygons_keep_their_holes_and_overlapping_parcels_unite(tmp_path):
    parcels = [[rectangle(0, 0, 1000, 1000), rectangle(100, 100, 200, 200)[::-1]], [rectangle(900, 0, 1500, 1000)]]
    reading = read(write_polygons(tmp_path / "site.shp", parcels, crs="EPSG:5186"))
    assert (reading.data.area, reading.crs) == (1.49e6, "EPSG:5186")
