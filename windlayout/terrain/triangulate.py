"""Constrained Delaunay triangulation: no triangle cuts across a contour."""

import contextlib
from typing import Any

import numpy as np
import pythoncdt as cdt
import shapely
from scipy.spatial import ConvexHull, QhullError

from windlayout.arrays import Floats, Ints
from windlayout.errors import InputError
from windlayout.terrain.heights import Heights
from windlayout.terrain.tin import Tin

_SAME_POINT_M = 0.001
_SNAPS_M = (1e-6, 0.0, 1e-4, 1e-2, 0.1)
_FAR_VERTICES = 3  # CDT puts the corners of a triangle around everything before our vertices


def triangulate(heights: Heights) -> Tin:
    origin = np.round(heights.vertices[:, :2].mean(axis=0))
    vertices, edges = _without_repeats(heights.vertices - [*origin, 0], heights.segments())
    hull = _hull(vertices)
    # Held as edges too, so that no triangle with a far corner reaches inside the data.
    rim = np.column_stack([hull, np.roll(hull, -1)])
    mesh = _mesh(vertices, _distinct(np.concatenate([edges, rim]), len(vertices)))

    xy = mesh.vertices_array().view(np.float64).reshape(-1, 2)
    z = np.full(len(xy), np.nan)
    z[_FAR_VERTICES : _FAR_VERTICES + len(vertices)] = vertices[:, 2]
    _fill_crossings(mesh, xy, z, first=_FAR_VERTICES + len(vertices))
    triangles = mesh.triangles_array()
    return Tin(
        origin=origin,
        vertices=np.column_stack([xy, z]),
        triangles=triangles["vertices"].astype(np.int32),
        neighbours=triangles["neighbors"].astype(np.int32),  # CDT's "none", 2³² − 1, becomes -1
        outline=shapely.Polygon(vertices[hull, :2] + origin),
    )


def _without_repeats(vertices: Floats, edges: Ints) -> tuple[Floats, Ints]:
    """Merge coincident vertices, which joins contours across sheet edges. Their heights are averaged."""
    keys = np.round(vertices[:, :2] / _SAME_POINT_M)
    _, first, merged = np.unique(keys[:, 0] + 1j * keys[:, 1], return_index=True, return_inverse=True)
    z = np.bincount(merged, vertices[:, 2]) / np.bincount(merged)
    edges = merged[edges]
    return np.column_stack([vertices[first, :2], z]), edges[edges[:, 0] != edges[:, 1]]


def _distinct(edges: Ints, vertex_count: int) -> Ints:
    # Packed into one number each, since sorting rows is slow and holds up the window's thread.
    packed = np.sort(edges.min(axis=1) * vertex_count + edges.max(axis=1))
    return np.column_stack(np.divmod(packed[np.diff(packed, prepend=-1) > 0], vertex_count))


def _hull(vertices: Floats) -> Ints:
    try:
        return ConvexHull(vertices[:, :2]).vertices
    except QhullError:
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
