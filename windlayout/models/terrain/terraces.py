"""Extra points that give shape to summits, ridges and valley floors.

Where a triangle has all three corners on one contour it is level, though the ground is not. Each gets a point, whose
height divides the step from that contour to the next height in proportion to the distances. Where one contour encloses
the ground, there is no next height, and the slope outside the contour stands in for it.
"""

from typing import NamedTuple, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from windlayout.core.arrays import Bools, Floats, Ints

BLOCK = 20_000  # triangles handled at once, which stay in the processor's cache
_MIN_STEP_SHARE = 0.02  # a point that departs from its contour by less of the height step is left out
_MAX_ENCLOSED_SHARE = 0.6  # of the height step, where nothing says how far the ground rises or sinks
_ELONGATION = 3  # length over width of a valley's head or a spur; chosen on contours drawn from four real terrains
_INSET = 0.1  # keeps a point off its triangle's edges


def edge_keys(starts: Ints, ends: Ints, vertex_count: int) -> Ints:
    """Return one integer for each undirected edge, since sorting rows is slow and holds up the window's thread."""
    return np.maximum(starts, ends) * vertex_count + np.minimum(starts, ends)


class _FlatTriangles(NamedTuple):
    """Level triangles. Arrays after `height_m` are [triangle, edge]; an edge runs from its corner to the next."""

    height_m: Floats
    corners: Ints
    edge_vectors: Floats
    on_contour: Bools
    next_flat: Ints
    """The index of the level triangle across an edge that is no contour, or -1."""
    apexes: Floats
    """The far corner (x, y, z) of the triangle across the edge."""

    @classmethod
    def of(cls, vertices: Floats, triangles: NDArray[np.int32], neighbours: NDArray[np.int32], lines: Ints) -> Self:
        level = np.full(len(vertices), np.nan)
        level[lines] = 0
        level += vertices[:, 2]  # so it stays NaN for a vertex that is on no contour
        blocks = (level[triangles[first : first + BLOCK]].T for first in range(0, len(triangles), BLOCK))
        flat = np.flatnonzero(np.concatenate([(a == b) & (a == c) for a, b, c in blocks]))
        corners = triangles[flat].astype(np.int64)
        beside = neighbours[flat]
        following = np.roll(corners, -1, axis=1)
        is_corner = np.zeros(len(vertices), dtype=bool)
        is_corner[corners] = True
        lines = lines[is_corner[lines[:, 0]] & is_corner[lines[:, 1]]]
        known = np.sort(np.append(edge_keys(lines[:, 0], lines[:, 1], len(vertices)), -1))  # -1 keeps it non-empty
        edges = edge_keys(corners, following, len(vertices))
        on_contour = known[np.searchsorted(known, edges).clip(max=len(known) - 1)] == edges
        flat_index = np.full(len(triangles), -1, np.int32)
        flat_index[flat] = np.arange(len(flat))
        edge_vectors = vertices[following, :2] - vertices[corners, :2]
        next_flat = np.where(on_contour, -1, flat_index[beside])
        apexes = triangles[beside].sum(axis=2) - corners - following
        return cls(level[corners[:, 0]], corners, edge_vectors, on_contour, next_flat, vertices[apexes])

    @property
    def steps_m(self) -> Floats:
        """The rise from each triangle to its apexes; 0 beyond the map's edge."""
        return np.nan_to_num(self.apexes[..., 2] - self.height_m[:, None])


def shaping_points(
    vertices: Floats, triangles: NDArray[np.int32], neighbours: NDArray[np.int32], lines: Ints
) -> Floats:
    """Return the [point, (x, y, z)] to add to a TIN, whose contours are the [segment, (start, end)] in `lines`."""
    flats = _FlatTriangles.of(vertices, triangles, neighbours, lines)
    if not len(flats.height_m):
        return np.empty((0, 3))
    points = _near_circumcentres(vertices[flats.corners, :2], flats)
    rim = vertices[np.bincount(flats.corners.ravel(), minlength=len(vertices)) > 0, :2]
    inward_m = scipy.spatial.KDTree(rim, compact_nodes=False, balanced_tree=False).query(points)[0]
    spacing_m, interval_m, at_edge = _surrounding_slope(vertices, flats)
    exit_m, step_m = _nearest_other_height(points, flats, interval_m)
    enclosed = np.isinf(exit_m)
    enclosed_share = np.minimum(inward_m / (inward_m + spacing_m), _MAX_ENCLOSED_SHARE)
    share = np.where(enclosed, enclosed_share, inward_m / (inward_m + exit_m / _ELONGATION))
    stays_level = at_edge | (flats.height_m == 0)  # a plain that runs off the map, or the sea
    step_m = np.where(enclosed, interval_m * ~stays_level, step_m)
    shaped = np.column_stack([points, flats.height_m + share * step_m])
    kept = (share > _MIN_STEP_SHARE) & (step_m != 0)
    return np.concatenate([shaped[kept], _dam_breaches(vertices, flats, shaped, kept)])


def _dam_breaches(vertices: Floats, flats: _FlatTriangles, shaped: Floats, kept: Bools) -> Floats:
    """Return midpoints for the level edges that would survive the added points, and so dam a narrow valley."""
    once = (flats.next_flat < 0) | (flats.next_flat > np.arange(len(shaped))[:, None])
    triangle, edge = np.nonzero(~flats.on_contour & once & kept[:, None] & ~np.isnan(flats.apexes[..., 2]))
    other = flats.next_flat[triangle, edge]
    half = flats.edge_vectors[triangle, edge] / 2
    middles = vertices[flats.corners[triangle, edge], :2] + half
    near = shaped[triangle]
    far = np.where(other[:, None] < 0, flats.apexes[triangle, edge], shaped[other])
    near_m, far_m = (np.hypot(*(side[:, :2] - middles).T) for side in (near, far))
    heights = (near[:, 2] * far_m + far[:, 2] * near_m) / (near_m + far_m)
    return np.column_stack([middles, heights])[near_m * far_m > (half**2).sum(axis=1)]


def _near_circumcentres(corners: Floats, flats: _FlatTriangles) -> Floats:
    """Return a point in each triangle near its circumcentre, and so on the axis of a ridge or valley.

    Where that point would touch a contour, the centroid is taken.
    """
    opposite = np.roll((flats.edge_vectors**2).sum(axis=2), -1, axis=1)
    weights = (opposite * (opposite.sum(axis=1, keepdims=True) - 2 * opposite)).clip(min=0)
    weights += _INSET * weights.max(axis=1, keepdims=True)
    touches = np.roll(flats.on_contour, -1, axis=1)[np.arange(len(corners)), opposite.argmax(axis=1)]
    weights[touches | ~weights.any(axis=1)] = 1
    return np.einsum("tc,tci->ti", weights / weights.sum(axis=1, keepdims=True), corners)


def _surrounding_slope(vertices: Floats, flats: _FlatTriangles) -> tuple[Floats, Floats, Bools]:
    """Return, for each triangle's level region: the contour spacing and step outside it, and if the map ends."""
    inner, edge = np.nonzero(flats.next_flat >= 0)
    links = scipy.sparse.coo_array(
        (np.ones(len(inner)), (inner, flats.next_flat[inner, edge])), shape=(len(flats.next_flat),) * 2
    )
    regions = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
    along = flats.edge_vectors
    outward = flats.apexes[..., :2] - vertices[flats.corners, :2]
    steps_m = flats.steps_m
    on_rim = flats.on_contour & (steps_m != 0)
    lengths_m = np.hypot(along[..., 0], along[..., 1])
    areas = np.abs(along[..., 0] * outward[..., 1] - along[..., 1] * outward[..., 0])
    length_m, area, fall = (
        np.bincount(regions, (on_rim * by_edge).sum(axis=1)) for by_edge in (lengths_m, areas, lengths_m * steps_m)
    )
    length_m = np.maximum(length_m, 1e-9)
    at_edge = np.bincount(regions, np.isnan(flats.apexes[..., 2]).any(axis=1)) > 0
    return (area / length_m)[regions] + 1e-9, (-fall / length_m)[regions], at_edge[regions]


def _nearest_other_height(points: Floats, flats: _FlatTriangles, interval_m: Floats) -> tuple[Floats, Floats]:
    """Return the distance to another height without crossing a contour (or infinity), and the step to it."""
    count = len(points)
    steps_m = flats.steps_m
    # At the map's edge, long triangles reach heights that lie across a contour's end. Their steps go the wrong way.
    leaves_region = ~flats.on_contour & (flats.next_flat < 0) & ~np.isnan(flats.apexes[..., 2])
    opens = leaves_region & (steps_m * interval_m[:, None] >= 0)
    exits_m = np.where(opens, np.linalg.norm(flats.apexes[..., :2] - points[:, None], axis=2), np.inf)
    mouths = np.flatnonzero(opens.any(axis=1))
    if not len(mouths):
        return np.full(count, np.inf), np.zeros(count)
    nearest = exits_m[mouths].argmin(axis=1)
    inner, edge = np.nonzero(flats.next_flat >= 0)
    other = flats.next_flat[inner, edge]
    starts = count + np.arange(len(mouths))  # a node beyond each mouth
    lengths_m = np.r_[np.linalg.norm(points[inner] - points[other], axis=1), exits_m[mouths, nearest]]
    links = np.r_[inner, starts].astype(np.int32), np.r_[other, mouths].astype(np.int32)
    graph = scipy.sparse.coo_array((lengths_m, links), shape=(count + len(mouths),) * 2).tocsr()
    distance_m, _, sources = scipy.sparse.csgraph.dijkstra(
        graph, indices=starts, min_only=True, return_predecessors=True
    )
    return distance_m[:count], steps_m[mouths, nearest][(sources[:count] - count).clip(min=0)]
