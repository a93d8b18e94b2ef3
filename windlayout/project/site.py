"""The site: terrain, wind, boundary and exclusion zones, read from their files and placed in one coordinate system."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
import shapely

from windlayout import crs as crs_tools
from windlayout.arrays import Floats
from windlayout.crs import Reprojection
from windlayout.errors import blaming
from windlayout.formats import registry
from windlayout.formats.reading import Kind, Reading
from windlayout.jobs import CancelToken, Report, begin
from windlayout.project.schema import Circle, ExclusionSource, MapSource
from windlayout.siting.buildable import Zone
from windlayout.siting.rules import circle
from windlayout.terrain.heights import Heights
from windlayout.terrain.tin import Tin
from windlayout.terrain.triangulate import triangulate
from windlayout.wind.climate import WindClimate
from windlayout.wind.fields import UniformField, WindField
from windlayout.wind.grid import ResourceGrid
from windlayout.wind.resource import WindResource

T = TypeVar("T")
R = TypeVar("R")

Wind = ResourceGrid | WindClimate | UniformField
WIND_KINDS = (Kind.RESOURCE_GRID, Kind.WIND_CLIMATE)
_PIECES = 500  # a straight edge becomes a curve in another projection


@dataclass(frozen=True, eq=False)
class Layer(Generic[T]):
    """An input file's content, in the file's own coordinates."""

    source: MapSource
    kind: Kind
    data: T
    stated_crs: str | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: MapSource, kind: Kind, reading: Reading[T]) -> "Layer[T]":
        """What the reader guessed is written into the source, so that a saved project never changes its mind."""
        chosen = {name: value for name, value in vars(reading.chosen).items() if value}
        return cls(source.but(path=source.path.resolve(), **chosen), kind, reading.data, reading.crs, reading.warnings)

    @classmethod
    def read(cls, source: MapSource, kinds: Sequence[Kind], report: Report, token: CancelToken) -> "Layer[Any]":
        begin(f"Reading {source.path.name}", report, token)
        entry = registry.format_of(source.path, *kinds)
        return cls.of(source, entry.kind, entry.read(source.path, source.options))

    @property
    def crs(self) -> str | None:
        return self.source.crs or self.stated_crs

    def points(self) -> Floats:
        """[point, (x, y)]; none for data without a position."""
        if isinstance(self.data, Heights):
            return self.data.vertices[:, :2]
        if isinstance(self.data, ResourceGrid):
            return self.data.points
        return np.empty((0, 2)) if self.kind is Kind.WIND_CLIMATE else shapely.get_coordinates(self.data)

    def placed(self, crs: str | None, place: Callable[[T, Reprojection], R]) -> R:
        with blaming(self.source.path):
            return place(self.data, Reprojection(self.crs, crs))


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a site is made from."""

    crs: str | None = None
    terrain: tuple[Layer[Heights], ...] = ()
    wind: tuple[Layer[Wind], ...] = ()
    boundary: Layer[shapely.Geometry] | None = None
    circle: Circle | None = None
    exclusions: tuple[Layer[shapely.Geometry], ...] = ()

    @property
    def layers(self) -> tuple[Layer[Any], ...]:
        return (*self.terrain, *self.wind, *filter(None, [self.boundary]), *self.exclusions)

    def with_layer(self, layer: Layer[Any], replacing: Layer[Any] | None = None) -> "Inputs":
        """A file that is imported again replaces its earlier reading, and a boundary replaces the last."""
        if layer.kind is Kind.TERRAIN:
            return replace(self, terrain=_renewed(self.terrain, layer))
        if layer.kind in WIND_KINDS:
            return replace(self, wind=_renewed(self.wind, layer))
        if layer.kind is Kind.EXCLUSION:
            # Other layers of one drawing may have another setback.
            others = (
                old for old in self.exclusions if old is not replacing and _shapes_meant(old) != _shapes_meant(layer)
            )
            return replace(self, exclusions=(*others, layer))
        return replace(self, boundary=layer, circle=None)

    def without(self, layer: Layer[Any]) -> "Inputs":
        return replace(
            self,
            terrain=tuple(other for other in self.terrain if other is not layer),
            wind=tuple(other for other in self.wind if other is not layer),
            boundary=None if self.boundary is layer else self.boundary,
            exclusions=tuple(other for other in self.exclusions if other is not layer),
        )

    def reprojected(self, crs: str) -> "Inputs":
        """Files that were taken to be in the old system are now marked as being so."""

        def marked(layer: Layer[Any]) -> Layer[Any]:
            return layer if layer.crs else replace(layer, source=layer.source.but(crs=self.crs))

        moved = self.circle
        if moved:
            x, y = Reprojection(self.crs, crs).apply(np.array([[moved.x, moved.y]]))[0].tolist()
            moved = moved.but(x=x, y=y)
        boundary = self.boundary and marked(self.boundary)
        terrain, wind, exclusions = (tuple(map(marked, each)) for each in (self.terrain, self.wind, self.exclusions))
        return Inputs(crs, terrain, wind, boundary, moved, exclusions)

    def with_a_crs(self) -> "Inputs":
        """If there is no CRS yet, take one that suits the first file that has its own."""
        if self.crs:
            return self
        for layer in self.layers:
            if layer.crs and len(points := layer.points()):
                with blaming(layer.source.path):
                    return replace(self, crs=crs_tools.suited_to(layer.crs, *points.mean(axis=0)))
        return self


def _shapes_meant(layer: Layer[Any]) -> tuple[object, ...]:
    return layer.source.path, layer.source.layers


def _renewed(layers: tuple[Layer[T], ...], new: Layer[T]) -> tuple[Layer[T], ...]:
    renewed = tuple(new if layer.source.path == new.source.path else layer for layer in layers)
    return renewed if new in renewed else (*layers, new)


@dataclass(frozen=True, eq=False)
class Site:
    """The inputs, and what is derived from them in the project's coordinates."""

    inputs: Inputs = Inputs()
    heights: Heights | None = None
    tin: Tin | None = None
    resource: WindResource | None = None
    boundary: shapely.Geometry | None = None
    zones: tuple[Zone, ...] = ()
    warnings: tuple[str, ...] = ()

    def rebuilt(self, inputs: Inputs, report: Report, token: CancelToken) -> "Site":
        """The site for other inputs. What they leave unchanged is not computed again."""
        inputs = inputs.with_a_crs()
        old, crs = self.inputs, inputs.crs
        heights, tin, resource, boundary = self.heights, self.tin, self.resource, self.boundary
        if (inputs.terrain, crs) != (old.terrain, old.crs):
            heights = tin = None
            if inputs.terrain:
                begin("Triangulating the terrain", report, token)
                heights = Heights.merged([layer.placed(crs, Heights.reprojected) for layer in inputs.terrain])
                with blaming(inputs.terrain[-1].source.path):
                    tin = triangulate(heights)
                tin.elevation_m(tin.origin[None])  # compiles the kernel here, and not in the window's thread
        if (inputs.wind, crs) != (old.wind, old.crs):
            begin("Preparing the wind", report, token)
            fields = [field for layer in inputs.wind for field in layer.placed(crs, _wind_fields)]
            resource = WindResource.of(fields) if fields else None
        if (inputs.boundary, inputs.circle, crs) != (old.boundary, old.circle, old.crs):
            boundary = inputs.boundary.placed(crs, _boundary) if inputs.boundary else None
            if inputs.circle:
                boundary = circle(inputs.circle.x, inputs.circle.y, inputs.circle.radius_m)
        zones = self.zones
        if (inputs.exclusions, crs) != (old.exclusions, old.crs):
            zones = tuple(Zone(layer.placed(crs, _shapes), setback_m(layer)) for layer in inputs.exclusions)
        token.check()
        warnings = (*_doubts(inputs, resource), *_idle_zones(inputs, zones, boundary))
        return Site(inputs, heights, tin, resource, boundary, zones, warnings)


def setback_m(layer: Layer[Any]) -> float:
    return layer.source.setback_m if isinstance(layer.source, ExclusionSource) else 0.0


def _wind_fields(data: Wind, to_project: Reprojection) -> list[WindField]:
    if isinstance(data, WindClimate):
        return [data.as_field()]
    if isinstance(data, UniformField):
        return [data]
    to_project.apply(data.points[:1])  # a wrong CRS fails now, with the file's name
    return [field.placed(to_project) for field in data.as_fields()]


def _shapes(shapes: shapely.Geometry, to_project: Reprojection) -> shapely.Geometry:
    if to_project.source in (None, to_project.target):
        return shapes
    return shapely.transform(shapes.segmentize(shapes.length / _PIECES or 1), to_project.apply)


def _boundary(area: shapely.Geometry, to_project: Reprojection) -> shapely.Geometry:
    return area if (moved := _shapes(area, to_project)) is area else moved.buffer(0)


def _idle_zones(inputs: Inputs, zones: Sequence[Zone], boundary: shapely.Geometry | None) -> Iterator[str]:
    for layer, zone in zip(inputs.exclusions, zones, strict=True):
        name = layer.source.path.name
        if not zone.setback_m and not zone.shapes.area:
            yield f"{name} holds only points or lines, and has no setback, so it excludes nothing."
        elif boundary and zone.shapes.distance(boundary) > zone.setback_m:
            yield f"{name} lies outside the boundary, and excludes nothing. Check its coordinate system."


def _doubts(inputs: Inputs, resource: WindResource | None) -> Iterator[str]:
    for layer in inputs.layers:
        yield from layer.warnings
        name, points = layer.source.path.name, layer.points()
        if layer.crs is None and len(points):
            if looks_like_degrees(points):
                yield f"{name} seems to be in degrees, but states no coordinate system. Give it one, such as EPSG:4326."
            elif inputs.crs and layer.kind is not Kind.RESOURCE_GRID:  # resource files never state one
                yield f"{name} states no coordinate system. It is taken to be in {crs_tools.describe(inputs.crs)}."
    if resource and resource.is_uniform:
        for layer in inputs.wind:
            if layer.kind is Kind.RESOURCE_GRID:
                yield f"{layer.source.path.name} holds a single point. Its wind is used for the whole site."
        if len(set(resource.heights_m)) < len(resource.fields):
            yield "Several wind climates are given for one height. Only the last is used."
        if inputs.terrain:
            yield "One wind climate is used for the whole site: the terrain does not speed it up or slow it down."


def looks_like_degrees(points: Floats) -> bool:
    spread = np.ptp(points, axis=0).max()
    return bool((np.abs(points) <= [180, 90]).all() and 0 < spread < 2)
