"""Constrained Delaunay triangulation: no triangle cuts across a contour."""

import contextlib
from typing import Any

import numpy as np
import pythoncdt as cdt
import shapely
from numpy.typing import NDArray
from scipy.spatial import ConvexHull, QhullError

from windlayout.arrays import Floats, Indices, Ints
from windlayout.errors import InputError
from windlayout.jobs import CancelToken
from windlayout.terrain.heights import Heights
from windlayout.terrain.terraces import packed, shaping_points
from windlayout.terrain.tin import Tin

_SAME_POINT_M = 0.001
_SNAPS_M = (1e-6, 0.0, 1e-4, 1e-2, 0.1)
_FAR_VERTICES = 3  # CDT puts the corners of a triangle around everything before our vertices


def triangulate(heights: Heights, token: CancelToken | None = None) -> Tin:
    check = (token or CancelToken()).check
    points = heights.points()
    if not len(points):
        raise InputError("The map holds only roughness lines, and no heights.")
    origin = np.round(points[:, :2].mean(axis=0))
    vertices, edges = _without_repeats(points - [*origin, 0], np.concatenate([heights.segments(), heights.gaps()]))
    hull = _hull(vertices)
    check()
    # Held as edges too, so that no triangle with a far corner reaches inside the data.
    rim = np.column_stack([hull, np.roll(hull, -1)])
    mesh = _mesh(vertices, _distinct(np.concatenate([edges, rim]), len(vertices)))

    check()
    xy = mesh.vertices_array().view(np.float64).reshape(-1, 2)
    z = np.full(len(xy), np.nan)
    z[_FAR_VERTICES : _FAR_VERTICES + len(vertices)] = vertices[:, 2]
    _fill_crossings(mesh, xy, z, first=_FAR_VERTICES + len(vertices))
    corners = np.column_stack([xy, z])
    extra = shaping_points(corners, *_topology(mesh), edges + _FAR_VERTICES)
    check()
    if len(extra):
        extra = _without_repeats(extra, edges[:0])[0]
        mesh.insert_vertices(np.ascontiguousarray(extra[:, :2]))
    return Tin(origin, np.concatenate([corners, extra]), *_topology(mesh), shapely.Polygon(vertices[hull, :2] + origin))


def _topology(mesh: cdt.Triangulation) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    both = mesh.triangles_array()
    return both["vertices"].view(np.int32), both["neighbors"].view(np.int32)  # "none", 2³² − 1, is -1


def _without_repeats(vertices: Floats, edges: Ints) -> tuple[Floats, Ints]:
    """Merge coincident vertices, whose heights are averaged, and put all in the order in which to insert them."""
    _, first, merged = np.unique(_z_order(vertices[:, :2]), return_index=True, return_inverse=True)
    # In rounds of rising density, each along the curve, every vertex is near the last and changes few triangles
    # (Amenta, Choi and Rote 2003). That keeps the time in proportion to the number of vertices.
    place = np.arange(len(first))
    order = np.argsort(sum((place % 8**power > 0).astype(np.uint8) for power in range(1, 8)), kind="stable")
    place[order] = np.arange(len(first))
    first, merged = first[order], place[merged]
    z = vertices[first, 2]  # as a change from the first, so that equal heights stay exactly equal
    z = z + np.bincount(merged, vertices[:, 2] - z[merged]) / np.bincount(merged)
    edges = merged[edges]
    return np.column_stack([vertices[first, :2], z]), edges[edges[:, 0] != edges[:, 1]]


def _z_order(points: Floats) -> Indices:
    """Each point's place on Morton's curve: the bits of x and y, interleaved."""
    unit_m = max(_SAME_POINT_M, float(np.ptp(points)) / 2**31)
    steps = np.round(points / unit_m)
    bits = (steps - steps.min()).astype(np.uint64)
    for shift in (16, 8, 4, 2, 1):
        bits |= bits << np.uint64(shift)
        bits &= np.uint64((2**64 - 1) // (2**shift + 1))
    return bits[:, 0] | bits[:, 1] << np.uint64(1)


def _distinct(edges: Ints, vertex_count: int) -> Ints:
    keys = np.sort(packed(edges[:, 0], edges[:, 1], vertex_count))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], vertex_count))


def _hull(vertices: Floats) -> Ints:
    try:
        return ConvexHull(vertices[:, :2]).vertices
    except QhullError:
        raise InputError("The heights lie on one line, so they make no surface. Add more contours.") from None


def _mesh(vertices: Floats, edges: Ints) -> Any:
    # Where lines all but coincide, CDT may fail to place their crossing. Another limit on how far
    # a line may bend to pass through a vertex beside it gets past that.
    for snap_m in _SNAPS_M:
        mesh: Any = cdt.Triangulation(
            cdt.VertexInsertionOrder.AS_PROVIDED, cdt.IntersectingConstraintEdges.TRY_RESOLVE, snap_m
        )
        mesh.insert_vertices(np.ascontiguousarray(vertices[:, :2]))
        with contextlib.suppress(RuntimeError):
            mesh.insert_edges(edges.astype(np.uintc))
            return mesh
    raise InputError("The contours overlap in a way that cannot be triangulated. Remove lines that are drawn twice.")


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
