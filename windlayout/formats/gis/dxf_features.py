"""The turbines or receptors that a DXF drawing marks, and exporting features to one."""

import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy
import shapely

from windlayout.core.arrays import Floats
from windlayout.formats.files import read_bytes
from windlayout.formats.gis.dxf_shapes import APPLICATION
from windlayout.formats.gis.features import Feature, Value, by_layer, shapes_array
from windlayout.formats.reading import ReadOptions

_COLOURS = {
    "turbines": 1,
    "neighbours": 8,
    "boundary": 6,
    "buildable": 3,
    "wakes": 5,
    "contours": 33,
    "zones": 12,
    "receptors": 4,
    "noise": 30,
    "flicker": 200,
    "cables": 170,
    "substations": 2,
    "roads": 34,
    "pads": 42,
    "entrances": 40,
}
_MAX_TAG_LENGTH = 250
_SAME_PLACE_M = 0.5
_MIN_LABELLED_SIZES = 20  # a line that is shorter, in heights of a label, would be hidden by its own


def is_an_exported_layout(path: Path, options: ReadOptions) -> bool:
    return f"\n{APPLICATION}\n".encode() in read_bytes(path).replace(b"\r", b"")


def marked_points(marks: Sequence[Feature], labels: Sequence[Feature]) -> list[Feature]:
    """Return one point for each marked place. If none has attributes, each is named by the nearest text."""
    ordered = sorted(marks, key=lambda mark: mark.entity != "INSERT")
    places = shapely.get_coordinates(shapes_array(ordered))
    tree = scipy.spatial.KDTree(places)
    is_repeated = np.zeros(len(ordered), dtype=bool)
    points = []
    for index, mark in enumerate(ordered):
        if not is_repeated[index]:
            points.append(mark)
            is_repeated[tree.query_ball_point(places[index], _SAME_PLACE_M)] = True
    if not labels or any(point.fields for point in points):
        return points
    label_tree = scipy.spatial.KDTree(shapely.get_coordinates(shapes_array(labels)))
    _, nearest = label_tree.query(shapely.get_coordinates(shapes_array(points)))
    return [point._replace(fields={"id": labels[index].name}) for point, index in zip(points, nearest, strict=True)]


def dxf_of(features: Sequence[Feature], is_in_metres: bool) -> bytes:
    """Return a DXF drawing. Points and named lines have a label, and their fields as extended data."""
    from ezdxf import zoom  # takes half a second
    from ezdxf.filemanagement import new

    document = new("R2004", units=6 if is_in_metres else 0)  # GDAL misreads the UTF-8 of later versions
    space = document.modelspace()
    layers = by_layer(features)
    west, south, east, north = shapely.total_bounds([feature.shape for feature in next(iter(layers.values()))])
    size = max(east - west, north - south, 500) / 70
    document.header["$PDMODE"] = 34  # points are drawn as a circle with a cross
    document.header["$PDSIZE"] = size
    for layer, members in layers.items():
        on_layer = {"layer": document.layers.add(layer.upper(), color=_COLOURS[layer]).dxf.name}
        for _, shape, fields, *_ in members:
            if shape.geom_type == "Point":
                place = np.append(shape.coords[0], 0)[:3]
                _describe(document, space.add_point(place.tolist(), on_layer), fields)
                _add_label(document, on_layer["layer"], str(fields["id"]), place, size)
                continue
            for line in shapely.get_rings(shapely.get_parts(shape)) if shape.area else [shape]:
                points = shapely.get_coordinates(line)[: -1 if line.is_closed else None]
                elevation = {"elevation": line.coords[0][2] if line.has_z else 0}
                entity = space.add_lwpolyline(points.tolist(), close=line.is_closed, dxfattribs=on_layer | elevation)
                if "name" in fields:
                    _describe(document, entity, fields)
            if "name" in fields and shape.length > _MIN_LABELLED_SIZES * size:
                corner = np.append(shapely.get_coordinates(shape)[0], 0)
                _add_label(document, on_layer["layer"], str(fields["name"]), corner, size / 2)
    zoom.window(space, (west - 7 * size, south - 7 * size), (east + 7 * size, north + 7 * size))
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _describe(document: Any, entity: Any, fields: Mapping[str, Value]) -> None:
    if APPLICATION not in document.appids:
        document.appids.add(APPLICATION)
    # In ASCII, and without what a drawing's strings would trim or take for a code.
    text = json.dumps(dict(fields), separators=(",", ":")).replace(" ", "\\u0020").replace("^", "\\u005e")
    tags = [(1000, text[start : start + _MAX_TAG_LENGTH]) for start in range(0, len(text), _MAX_TAG_LENGTH)]
    entity.set_xdata(APPLICATION, tags)


def _add_label(document: Any, layer: str, text: str, place: Floats, size: float) -> None:
    space = document.modelspace()
    labels = f"{layer}_LABELS"
    if labels not in document.layers:
        document.layers.add(labels)
    label = re.sub(r"[\\{}]", r"\\\g<0>", " ".join(text.split())).replace("^", "^ ").replace("%%", "%{}%")
    beside = (place + np.array([size, size / 2, 0])).tolist()
    space.add_mtext(label, {"layer": labels, "char_height": size, "insert": beside})  # as TEXT, GDAL would lose Korean
