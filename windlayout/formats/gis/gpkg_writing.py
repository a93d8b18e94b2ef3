"""Writing features as a GeoPackage, with a table for each layer."""

import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from windlayout.formats.gis.features import Feature, Value, by_layer, shapes_array

_VERSION = "1.2"  # QGIS with GDAL below 3.7 warns of later ones


def gpkg_of(features: Sequence[Feature], crs: str | None) -> bytes:
    """Return a GeoPackage. The features of one layer have the same fields and the same type of shape."""
    from pyogrio.raw import write  # loads a GDAL of its own

    with tempfile.TemporaryDirectory(prefix="windlayout", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "layers.gpkg")
        for layer, members in by_layer(features).items():
            first = members[0]
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "'crs' was not provided")
                write(
                    str(path),
                    shapely.to_wkb(shapes_array(members)),
                    [_column([feature.fields[title] for feature in members]) for title in first.fields],
                    list(first.fields),
                    layer=layer,
                    driver="GPKG",
                    geometry_type=first.shape.geom_type + (" Z" if first.shape.has_z else ""),
                    crs=crs,
                    dataset_options={"VERSION": _VERSION},
                )
        return path.read_bytes()


def _column(values: Sequence[Value]) -> np.ndarray:
    """Return texts, flags or numbers. None becomes NaN among numbers, which is written as NULL."""
    if any(isinstance(value, str) for value in values):
        return np.array(values, dtype=object)
    return np.array(values, dtype=bool if all(isinstance(value, bool) for value in values) else float)
