"""Extra points that give shape to summits, ridges and valley floors.

Where a triangle has all three corners on one contour it is level, though the ground is not. Each gets a point in its
middle, whose height divides the way from that contour to the next height in proportion to the distances.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from windlayout.arrays import Bools, Floats, Ints

_NOT_WORTH_A_POINT = 0.02  # of the step to the next height


def packed(starts: Ints, ends: Ints, vertex_count: int) -> Ints:
    """Each edge as one number, since sorting rows is slow and holds up the window's thread."""
    return np.minimum(starts, ends).astype(np.int64) * vertex_count + np.maximum(starts, ends)


def shaping_points(
    vertices: Floats, triangles: NDArray[np.int32], neighbours: NDArray[np.int32], lines: Ints
) -> Floats:
    """[point, (x, y, z)]. `lines` is [segment, (start, end)] of the contours."""
    level = np.full(len(vertices), np.nan)
    level[lines] = vertices[lines, 2]
    first = level[triangles[:, 0]]
    flat = np.flatnonzero((first == level[triangles[:, 1]]) & (first == level[triangles[:, 2]]))
    if not len(flat):
        return np.empty((0, 3))
    corners, beside = triangles[flat].astype(np.int64), neighbours[flat]
    following = np.roll(corners, -1, axis=1)
    middles, own_m = vertices[corners, :2].mean(axis=1), first[flat]
    known = np.sort(packed(lines[:, 0], lines[:, 1], len(vertices)))
    edges = packed(corners, following, len(vertices))
    on_contour = known[np.searchsorted(known, edges).clip(max=len(known) - 1)] == edges
    # [flat triangle, edge]: the far corner of the triangle across it, and which flat triangle that is, if any.
    apexes = vertices[triangles[beside].sum(axis=2) - corners - following]
    numbers = np.full(len(triangles), -1)
    numbers[flat] = np.arange(len(flat))
    onward = np.where(on_contour, -1, numbers[beside])

    steps_m = apexes[..., 2] - own_m[:, None]
    way_m, step_m, regions = _ways_out(middles, apexes, steps_m, onward, ~on_contour & (onward < 0))
    # Ground that one contour encloses goes on as it slopes outside, and levels off before the next contour.
    along = vertices[following, :2] - vertices[corners, :2]
    outward = apexes[..., :2] - vertices[corners, :2]
    areas = np.abs(along[..., 0] * outward[..., 1] - along[..., 1] * outward[..., 0])
    weights = np.hypot(along[..., 0], along[..., 1]) * (on_contour & (steps_m != 0))
    length_m, width_m, fall_m = (
        np.bincount(regions, each.sum(axis=1))[regions] for each in (weights, areas * (weights > 0), weights * steps_m)
    )
    enclosed = np.isinf(way_m) & (length_m > 0) & (own_m != 0)  # the sea stays level
    way_m[enclosed], step_m[enclosed] = width_m[enclosed] / length_m[enclosed], -fall_m[enclosed] / length_m[enclosed]

    rim = vertices[np.bincount(corners.ravel(), minlength=len(vertices)) > 0, :2]
    inward_m = KDTree(rim, compact_nodes=False, balanced_tree=False).query(middles)[0]
    share = inward_m / (inward_m + way_m)
    rise_m = np.nan_to_num(share * step_m)  # NaN at the edge of the map, where nothing says which way the ground goes
    return np.column_stack([middles, own_m + rise_m])[(share > _NOT_WORTH_A_POINT) & (rise_m != 0)]


def _ways_out(
    middles: Floats, apexes: Floats, steps_m: Floats, onward: Ints, opens: Bools
) -> tuple[Floats, Floats, Ints]:
    """For each flat triangle: how far another height is without crossing a contour, the step to it, and its region."""
    count = len(middles)
    exits_m = np.where(opens & ~np.isnan(steps_m), np.linalg.norm(apexes[..., :2] - middles[:, None], axis=2), np.inf)
    nearest = exits_m.argmin(axis=1)
    exit_m, step_m = exits_m[np.arange(count), nearest], steps_m[np.arange(count), nearest]
    mouths = np.flatnonzero(np.isfinite(exit_m))
    inner, edge = np.nonzero(onward >= 0)
    other = onward[inner, edge]
    # Each mouth has a node of its own beyond it, from which the search starts.
    starts = count + np.arange(len(mouths))
    lengths_m = np.r_[np.linalg.norm(middles[inner] - middles[other], axis=1), exit_m[mouths]]
    links = np.r_[inner, starts].astype(np.int32), np.r_[other, mouths].astype(np.int32)
    graph = coo_array((lengths_m, links), shape=(count + len(mouths),) * 2).tocsr()
    regions = csgraph.connected_components(graph, directed=False)[1][:count]
    if not len(mouths):
        return np.full(count, np.inf), np.zeros(count), regions
    way_m, _, sources = csgraph.dijkstra(graph, indices=starts, min_only=True, return_predecessors=True)
    return way_m[:count], step_m[mouths[(sources[:count] - count).clip(min=0)]], regions
