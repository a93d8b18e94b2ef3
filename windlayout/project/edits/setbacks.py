"""Giving an exclusion zone, or some features of any layer, a setback."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.formats.reading import Kind
from windlayout.formats.selectors import Condition
from windlayout.project.edits import shapes
from windlayout.project.file.schema import Drawn
from windlayout.project.file.sources import ExclusionSource
from windlayout.project.inputs import Input
from windlayout.project.layer import Layer
from windlayout.project.layer_features import LayerFeatures
from windlayout.project.state import State

_OPPOSITES = {"=": "!=", "!=": "=", ">": "<=", ">=": "<", "<": ">=", "<=": ">"}


def with_setback(state: State, zone: Input, setback_m: float, report: ProgressCallback, token: CancelToken) -> State:
    """Change the setback of a whole exclusion zone."""
    if isinstance(zone, Drawn):
        return shapes.replacing(state, zone, zone.replace(setback_m=setback_m))
    inputs = state.site.inputs
    exclusions = tuple(layer.replace(setback_m=setback_m) if layer is zone else layer for layer in inputs.exclusions)
    return state.with_inputs(replace(inputs, exclusions=exclusions), report, token)


def with_selection_setback(
    state: State,
    layer: Layer[Any],
    features: LayerFeatures,
    indices: Collection[int],
    setback_m: float,
    report: ProgressCallback,
    token: CancelToken,
    condition: Condition | None = None,
) -> State:
    """Make an exclusion zone of those of a layer's `features` that have these indices.

    If the layer is an exclusion zone, its other features keep their setback; any other layer stays as it is.
    `condition` is how the user found the features, and is saved if it selects just them.
    """
    if not indices:
        raise InputError("No feature is selected. Select those that are to have the setback.")
    is_a_zone = layer.kind is Kind.EXCLUSION
    rest = set(range(len(features.rows))).difference(indices)
    if is_a_zone and not rest:
        return with_setback(state, layer, setback_m, report, token)
    source = layer.source
    if source.as_read_now().checksum != source.checksum:
        raise InputError("The file has changed since it was read. Reload the inputs, and select again.", source.path)

    def zone(chosen: Collection[int], by: Condition | None, **fields: Any) -> Layer[Any]:
        kept = dict(source) if is_a_zone else source.picked(("path", "encoding", "crs"))
        new = ExclusionSource.of(**kept | fields | {"layers": features.entries_for(chosen, by)})
        return Layer.read(new, [Kind.EXCLUSION], report, token)

    inputs = state.site.inputs
    if is_a_zone:
        opposite = condition and condition._replace(sign=_OPPOSITES[condition.sign])
        inputs = inputs.with_layer(zone(rest, opposite), replacing=layer)
    return state.with_inputs(inputs.with_layer(zone(indices, condition, setback_m=setback_m)), report, token)
