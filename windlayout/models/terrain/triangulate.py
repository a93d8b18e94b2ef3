"""Constrained Delaunay triangulation: no triangle cuts across a contour."""

import contextlib
from typing import Any

import numpy as np
import pythoncdt as cdt
import scipy
import shapely
from numpy.typing import NDArray

from windlayout.core import size_limits
from windlayout.core.arrays import Floats, Indices, Ints
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken
from windlayout.models.terrain.heights import Heights
from windlayout.models.terrain.terraces import BLOCK, edge_keys, shaping_points
from windlayout.models.terrain.tin import Tin

_SAME_POINT_M = 0.001
_SNAPS_M = (1e-6, 0.0, 1e-4, 1e-2, 0.1)
_SAMPLED_LINES = 1000
_MAX_CHANCE_CROSSINGS = 20  # too few in the sample to extrapolate from
_FAR_VERTICES = 3  # CDT puts the corners of a triangle around everything before our vertices


def triangulate(heights: Heights, token: CancelToken | None = None) -> Tin:
    """Build the TIN. If it has level triangles, build it again with shaping points: that beats inserting them."""
    token = token or CancelToken()
    points = heights.points()
    if not len(points):
        raise InputError("The map holds only roughness lines, and no heights. Add contours or an elevation model.")
    size_limits.VERTICES.check(len(points))
    origin = np.round(points[:, :2].mean(axis=0))
    vertices, lines = _without_repeats(points - [*origin, 0], np.concatenate([heights.segments(), heights.gaps()]))
    size_limits.CROSSINGS.check(_likely_crossings(vertices[:, :2], lines))
    hull = _hull(vertices)
    outline = shapely.Polygon(vertices[hull, :2] + origin)
    # Held as edges too, so that no triangle with a far corner reaches inside the data.
    edges = np.concatenate([lines, np.column_stack([hull, np.roll(hull, -1)])])
    arrays = _arrays(vertices, edges, token)
    extra = shaping_points(*arrays, lines + _FAR_VERTICES)
    if len(extra):
        arrays = _arrays(*_without_repeats(np.concatenate([vertices, extra]), edges), token)
    return Tin(origin, *arrays, outline)


def _likely_crossings(xy: Floats, lines: Ints) -> float:
    """Estimate from a sample how often the lines cross. Each crossing becomes a vertex, and there may be millions."""
    if len(lines) <= _SAMPLED_LINES:
        return 0
    chosen = np.random.default_rng(0).choice(len(lines), _SAMPLED_LINES, replace=False)
    sample = shapely.linestrings(xy[lines[chosen]])
    one, other = shapely.STRtree(sample).query(sample)
    pairs = np.flatnonzero(one < other)
    tried = pairs[:: len(pairs) // 20_000 + 1]
    crossed = np.count_nonzero(shapely.crosses(sample[one[tried]], sample[other[tried]]))
    if crossed <= _MAX_CHANCE_CROSSINGS:
        return 0
    return crossed * len(pairs) / len(tried) * (len(lines) / _SAMPLED_LINES) ** 2


def _arrays(vertices: Floats, edges: Ints, token: CancelToken) -> tuple[Floats, NDArray[np.int32], NDArray[np.int32]]:
    """Triangulate, and return a TIN's vertices, triangles and neighbours."""
    token.check()
    mesh = _mesh(vertices, edges)
    token.check()
    xy = mesh.vertices_array(copy=False).view(np.float64).reshape(-1, 2)
    z = np.full(len(xy), np.nan)
    z[_FAR_VERTICES : _FAR_VERTICES + len(vertices)] = vertices[:, 2]
    _fill_crossings(mesh, xy, z, first=_FAR_VERTICES + len(vertices))
    table = mesh.triangles_array(copy=False)  # "no neighbour" is 2³² − 1 there, and becomes −1
    return np.column_stack([xy, z]), table["vertices"].astype(np.int32), table["neighbors"].astype(np.int32)


def _without_repeats(vertices: Floats, edges: Ints) -> tuple[Floats, Ints]:
    """Merge coincident vertices, whose heights are averaged. Neighbours on the map end up near each other in memory."""
    _, first, merged = np.unique(_z_order(vertices[:, :2]), return_index=True, return_inverse=True)
    distinct = vertices[first]
    edges = merged[edges]
    # The mean is taken as a change from the first height, so that equal heights stay exactly equal.
    distinct[:, 2] += np.bincount(merged, vertices[:, 2] - distinct[merged, 2]) / np.bincount(merged)
    return distinct, edges[edges[:, 0] != edges[:, 1]]


def _z_order(points: Floats) -> Indices:
    """Return each point's place on the Morton curve: the bits of x and y, interleaved."""
    unit_m = max(_SAME_POINT_M, float(np.ptp(points)) / 2**31)
    steps = np.round(points / unit_m)
    bits = (steps - steps.min()).astype(np.uint64)
    for shift in (16, 8, 4, 2, 1):
        bits |= bits << np.uint64(shift)
        bits &= np.uint64((2**64 - 1) // (2**shift + 1))
    return bits[:, 0] | bits[:, 1] << np.uint64(1)


def _distinct_edges(edges: Ints, vertex_count: int) -> Ints:
    keys = np.sort(edge_keys(edges[:, 0], edges[:, 1], vertex_count))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], vertex_count))


def _hull(vertices: Floats) -> Ints:
    try:
        return scipy.spatial.ConvexHull(vertices[:, :2]).vertices
    except scipy.spatial.QhullError:
        raise InputError("The heights lie on one line, so they make no surface. Add more contours.") from None


def _mesh(vertices: Floats, edges: Ints) -> cdt.Triangulation:
    # Where lines all but coincide, CDT may fail to place their crossing. Another limit on how far
    # a line may bend to pass through a vertex beside it gets past that.
    for snap_m in _SNAPS_M:
        mesh: Any = cdt.Triangulation(
            cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.TRY_RESOLVE, snap_m
        )
        mesh.insert_vertices(np.ascontiguousarray(vertices[:, :2]))
        with contextlib.suppress(RuntimeError):
            _constrain(mesh, edges, len(vertices))
            return mesh
    raise InputError("The contours overlap in a way that cannot be triangulated. Remove lines that are drawn twice.")


def _constrain(mesh: Any, edges: Ints, vertex_count: int) -> None:
    """Force only the few edges that are missing from the mesh. That may displace others, so repeat until none is."""
    awaited = np.full(_FAR_VERTICES + vertex_count + 1, -1, np.int32)  # the end of one required edge from each vertex
    end_of = awaited[_FAR_VERTICES:-1]  # a view of it without the far vertices
    end_of[edges[:, 0]] = edges[:, 1] + _FAR_VERTICES
    missing = edges[end_of[edges[:, 0]] != edges[:, 1] + _FAR_VERTICES]  # a vertex's further edges are forced unchecked
    while True:
        mesh.insert_edges(_distinct_edges(missing, vertex_count).astype(np.uintc))
        triangles = mesh.triangles_array(copy=False)["vertices"].view(np.int32)
        absent = awaited >= 0
        for first in range(0, len(triangles), BLOCK):
            block = triangles[first : first + BLOCK]
            absent[block[awaited.take(block, mode="clip") == block[:, [1, 2, 0]]]] = False
        starts = np.flatnonzero(absent)
        if not len(starts):
            return
        missing = np.column_stack([starts, awaited[starts]]) - _FAR_VERTICES
        awaited[starts] = -1


def _fill_crossings(mesh: cdt.Triangulation, xy: Floats, z: Floats, first: int) -> None:
    """Where lines cross, CDT adds a vertex. Give it the mean of the lines' heights there."""
    if first == len(z):
        return
    totals, counts = np.zeros(len(z)), np.zeros(len(z))
    for piece, lines in mesh.piece_to_originals_iter():
        for vertex in (piece.v1, piece.v2):
            for line in lines if vertex >= first else ():
                a, b = line.v1, line.v2
                share = np.hypot(*(xy[vertex] - xy[a])) / np.hypot(*(xy[b] - xy[a]))
                totals[vertex] += z[a] + share * (z[b] - z[a])
                counts[vertex] += 1
    z[first:] = totals[first:] / counts[first:]
