"""What the map draws of each input, and its features. They take a while to make, so the window does it in a job."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from windlayout.charts.map.backdrop import Drawing
from windlayout.charts.map.looks import MapInput, Slot
from windlayout.charts.map.rasters import Raster
from windlayout.core.arrays import Floats
from windlayout.core.crs import Reprojection
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken
from windlayout.models.terrain.heights import Heights
from windlayout.project.fleet import NeighbouringFarm
from windlayout.project.inputs import Input
from windlayout.project.layer import Layer
from windlayout.project.layer_features import LayerFeatures, features_of
from windlayout.project.site import extent_of, placed_shapes, setback_m, shape_of

WITH_FEATURES = (Slot.BOUNDARY, Slot.ZONES, Slot.LINES, Slot.ROUGHNESS)
_MAX_UNASKED_BYTES = 5_000_000  # the attributes of a larger file are read only for its labels or its table
_MAX_BUFFERED_POINTS = 20_000


class Request(NamedTuple):
    key: str
    slot: Slot
    item: Input
    needs_attributes: bool


@dataclass(frozen=True, eq=False)
class InputDrawing:
    item_id: int
    """The `id` of the input that it was made from. A reference would keep that input alive in the cache."""
    lines: Drawing
    """Its points and lines."""
    areas: Drawing
    setback: Drawing
    picture: Raster | None
    features: LayerFeatures
    """Without `has_attributes`, these are only the parts of its shape."""
    has_attributes: bool
    index: shapely.STRtree
    anchors: Floats
    """Where each feature's label belongs."""
    problem: str = ""
    """Why its attributes could not be read."""


_MADE: WeakKeyDictionary[Layer[Any], tuple[str | None, InputDrawing]] = WeakKeyDictionary()


def requests_for(inputs: Iterable[MapInput], table_key: str = "") -> frozenset[Request]:
    """Return what must be drawn for the inputs, which is the same whatever their ticks and colours."""
    return frozenset(
        Request(one.key, one.slot, one.item, bool(one.look.labels) or one.key == table_key)
        for one in inputs
        if not isinstance(one.item, NeighbouringFarm) and one.slot is not Slot.MASTS
    )


def input_drawings(requests: Iterable[Request], crs: str | None, token: CancelToken) -> dict[str, InputDrawing]:
    """Return a drawing for each request, by its key. That of a file is made once."""
    drawings = {}
    for request in requests:
        token.check()
        with contextlib.suppress(InputError):  # one that cannot be projected must not keep the others off the map
            drawings[request.key] = _kept_drawing(request, crs)
    return drawings


def _kept_drawing(request: Request, crs: str | None) -> InputDrawing:
    if not isinstance(layer := request.item, Layer):
        return _drawing(request, crs, read_attributes=False)
    wants_attributes = request.slot in WITH_FEATURES and (request.needs_attributes or _is_small(layer))
    made_for, drawing = _MADE.get(layer, (None, None))
    if drawing is None or made_for != crs or (wants_attributes and not drawing.has_attributes):
        drawing = _drawing(request, crs, wants_attributes)
        _MADE[layer] = crs, drawing
    return drawing


def _is_small(layer: Layer[Any]) -> bool:
    with contextlib.suppress(OSError):
        return layer.source.path.stat().st_size <= _MAX_UNASKED_BYTES
    return False


def _drawing(request: Request, crs: str | None, read_attributes: bool) -> InputDrawing:
    item = request.item
    picture = None
    if isinstance(item, Layer) and request.slot is Slot.PICTURES:
        picture = Raster(*item.data.picture.upright(Reprojection(item.crs, crs)))
    parts = shapely.get_parts(shapely.get_parts(np.array(_shapes(request, crs), dtype=object)))
    features = LayerFeatures(rows=[()] * len(parts), shapes=parts)
    has_attributes = False
    problem = ""
    if read_attributes and isinstance(item, Layer):
        try:
            if (read := _unchanged_features(item, crs)).rows:
                features = read
            has_attributes = True
        except InputError as error:  # the layer is still drawn as it was read
            problem = str(error)
    is_area = shapely.get_dimensions(parts) == 2
    anchors = shapely.point_on_surface(features.shapes)
    return InputDrawing(
        id(item),
        Drawing.of(parts[~is_area]),
        Drawing.of(shapely.normalize(parts[is_area])),  # holes then wind the other way, and stay unfilled
        _setback(parts, setback_m(item)),
        picture,
        features,
        has_attributes,
        shapely.STRtree(features.shapes),
        shapely.bounds(anchors)[:, :2],
        problem,
    )


def _unchanged_features(layer: Layer[Any], crs: str | None) -> LayerFeatures:
    source = layer.source
    if source.as_read_now().checksum != source.checksum:
        raise InputError("The file has changed since it was read. Reload the inputs.", source.path)
    return features_of(layer, crs)


def _shapes(request: Request, crs: str | None) -> list[shapely.Geometry]:
    item, slot = request.item, request.slot
    if not isinstance(item, Layer) or slot in (Slot.BOUNDARY, Slot.ZONES):
        return [shape_of(item, crs)]
    if slot is Slot.LINES:
        return [item.placed(crs, lambda data, to_project: placed_shapes(data.shapes, to_project))]
    if slot is Slot.ROUGHNESS:
        return item.placed(crs, Heights.reprojected).roughness.edges()
    if slot is Slot.PICTURES or (extent := extent_of(item, crs)) is None:
        return []
    return [shapely.Point(extent[:2]) if extent[:2] == extent[2:] else shapely.box(*extent).exterior]


def _setback(parts: np.ndarray, distance_m: float) -> Drawing:
    if not distance_m or shapely.get_num_coordinates(parts).sum() > _MAX_BUFFERED_POINTS:
        return Drawing()
    return Drawing.of([shapely.union_all(shapely.buffer(parts, distance_m, quad_segs=16))])
