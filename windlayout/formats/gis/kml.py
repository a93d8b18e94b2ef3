"""KML and KMZ, which are in WGS 84."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import shapely

from windlayout.core.crs import WGS84
from windlayout.formats import archive
from windlayout.formats.gis.features import (
    BOUNDARY,
    BUILDABLE,
    CABLES,
    CONTOURS,
    FLICKER,
    NOISE,
    PADS,
    ROADS,
    WAKES,
    ZONES,
    Family,
    Feature,
    FeatureFile,
    Skipped,
    Value,
    by_layer,
)
from windlayout.formats.gis.placemarks import parsed_xml, uniquely_named, vertices_of
from windlayout.formats.gis.rings import line_or_point
from windlayout.formats.reading import ReadOptions

# KML writes a colour as alpha, blue, green, red.
_COLOURS = {
    BOUNDARY: "ff6e0f7a",
    BUILDABLE: "ff3b7a0b",
    WAKES: "ffc6832b",
    CONTOURS: "a0325470",
    ZONES: "ff2b39c0",
    NOISE: "ff0e7fff",
    FLICKER: "ffbd6794",
    CABLES: "ffffc800",
    ROADS: "ff2d6ea0",
    PADS: "ff2d6ea0",
}
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_NO_SHAPES = {
    "NetworkLink": ("link to another file (NetworkLink)", "links to other files (NetworkLink)"),
    "GroundOverlay": ("picture (GroundOverlay)", "pictures (GroundOverlay)"),
    "ScreenOverlay": ("legend (ScreenOverlay)", "legends (ScreenOverlay)"),
    "PhotoOverlay": ("photograph (PhotoOverlay)", "photographs (PhotoOverlay)"),
    "Tour": ("tour", "tours"),
    "Placemark": ("placemark without a shape", "placemarks without a shape"),
}

Folders = tuple[str, ...]
"""The names of the folders around a placemark, from the outermost."""


def read_kml(path: Path, options: ReadOptions) -> FeatureFile:
    """Read the placemarks as features, with their folders' names as layers."""
    if path.suffix.lower() == ".kmz":
        with archive.unpacked(path, (".kml",)) as member:
            return read_kml(member, options)
    features = []
    skipped: Counter[Skipped] = Counter()
    with parsed_xml(path, options, "KML") as root:
        items = list(_items(root, (), False))
        layers = _layer_names([folders for folders, _ in items])
        for folders, node in items:
            if node.tag == "Placemark" and (shape := _shape(node)):
                features.append(Feature(layers[folders], shape, _fields(node), node.findtext("name", "")))
            else:
                skipped[Skipped(layers[folders], *_NO_SHAPES[node.tag])] += 1
    parents = {layer: folders[::-1] for folders, layer in layers.items()}
    return FeatureFile(Family.PLACEMARKS, uniquely_named(features), WGS84, skipped, parents=parents)


def _items(node: Element, folders: Folders, is_in_document: bool) -> Iterator[tuple[Folders, Element]]:
    """Yield the placemarks, overlays and links. The outermost document is the file, and others count as folders."""
    if node.tag in _NO_SHAPES:
        yield folders, node
        return
    is_folder = node.tag == "Folder" or (node.tag == "Document" and is_in_document)
    if is_folder and (name := node.findtext("name", "").strip()):
        folders = (*folders, name)
    for child in node:
        yield from _items(child, folders, is_in_document or node.tag in ("Document", "Folder"))


def _layer_names(places: Sequence[Folders]) -> dict[Folders, str]:
    """Name each folder by itself, or by its whole path where two folders share a name."""
    uses = Counter(folders[-1:] for folders in set(places))
    return {folders: "/".join(folders if uses[folders[-1:]] > 1 else folders[-1:]) for folders in places}


def _fields(placemark: Element) -> dict[str, Value]:
    fields: dict[str, Value] = {"name": placemark.findtext("name")}
    fields |= {element.get("name", ""): element.findtext("value") for element in placemark.iter("Data")}
    return fields | {element.get("name", ""): element.text for element in placemark.iter("SimpleData")}


def _shape(placemark: Element) -> shapely.Geometry | None:
    shapes = list(_shapes(placemark))
    if not any(shape.geom_type == "Point" for shape in shapes):  # beside a point, a model is only its picture
        for place in placemark.iterfind(".//Model/Location"):
            shapes.append(shapely.Point(float(place.findtext("longitude", "")), float(place.findtext("latitude", ""))))
    return shapely.GeometryCollection(shapes) if len(shapes) > 1 else next(iter(shapes), None)


def _shapes(node: Element) -> Iterator[shapely.Geometry]:
    # Heights above the ground say nothing of the ground.
    size = 2 if node.findtext("altitudeMode", "").strip().startswith("relative") else 3
    if node.tag == "Polygon":
        outers, holes = (
            [vertices_of(rows, size) for ring in node.findall(f"{side}BoundaryIs/LinearRing") if (rows := _rows(ring))]
            for side in ("outer", "inner")
        )
        yield from (shapely.Polygon(outer, holes) for outer in outers)
    elif node.tag in ("Point", "LineString", "LinearRing", "Track"):
        if rows := _rows(node):
            vertices = vertices_of(rows[:1] if node.tag == "Point" else rows, size)
            yield shapely.Polygon(vertices) if node.tag == "LinearRing" else line_or_point(vertices)
    else:
        for child in node:
            yield from _shapes(child)


def _rows(node: Element) -> list[list[str]]:
    if node.tag == "Track":
        return [words for coord in node.findall("coord") if (words := (coord.text or "").split())]
    words = re.sub(r"\s*,\s*", ",", node.findtext("coordinates", "")).split()
    return [word.rstrip(",").split(",") for word in words]


def kml_of(features: Sequence[Feature], name: str) -> bytes:
    """Return KML with a folder for each layer. Shapes lie on the viewer's ground; their heights are data fields."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document")
    _add(document, "name", name)
    for layer, colour in _COLOURS.items():
        style = SubElement(document, "Style", id=layer)
        _add(_add(style, "LineStyle"), "color", colour)
        _add(_add(style, "PolyStyle"), "fill", "0")
    for layer, members in by_layer(features).items():
        folder = _add(document, "Folder")
        _add(folder, "name", layer)
        for _, shape, fields, *_ in members:
            placemark = _add(folder, "Placemark")
            known = {key: value for key, value in fields.items() if value is not None}
            if label := known.get("id", known.get("name")):
                _add(placemark, "name", str(label))
                # Without a description, viewers would show the data as HTML.
                lines = (
                    f"{key}: {value:.7g}" if isinstance(value, float) else f"{key}: {value}"
                    for key, value in known.items()
                )
                _add(placemark, "description", "<br/>".join(map(html.escape, lines)))
            if layer in _COLOURS:
                _add(placemark, "styleUrl", f"#{layer}")
            data = _add(placemark, "ExtendedData")
            for key, value in known.items():
                _add(SubElement(data, "Data", name=key), "value", str(value))
            _add_shape(placemark, shapely.orient_polygons(shape))
    indent(root, " ")
    return tostring(root, "utf-8", xml_declaration=True)


def _add(parent: Element, tag: str, text: str | None = None) -> Element:
    child = SubElement(parent, tag)
    child.text = text and _NOT_XML.sub(" ", text)
    return child


def _add_shape(parent: Element, shape: shapely.Geometry) -> None:
    if shape.geom_type.startswith("Multi"):
        several = _add(parent, "MultiGeometry")
        for part in shape.geoms:
            _add_shape(several, part)
    elif shape.geom_type == "Polygon":
        polygon = _add(parent, "Polygon")
        for index, ring in enumerate(shapely.get_rings(shape)):
            _add_shape(_add(polygon, "innerBoundaryIs" if index else "outerBoundaryIs"), ring)
    else:
        points = " ".join(f"{x:.9f},{y:.9f}" for x, y in shapely.get_coordinates(shape).tolist())
        _add(_add(parent, shape.geom_type), "coordinates", points)
