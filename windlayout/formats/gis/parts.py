"""The parts of a vector file, which are layers, placemarks or shapes that share a value, and selecting them."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import shapely

from windlayout.core.arrays import Floats
from windlayout.core.crs import Reprojection, is_geographic
from windlayout.core.errors import InputError, error_context, listing, named
from windlayout.core.units import plain_letters
from windlayout.formats.gis.features import Family, Feature, FeatureFile, Skipped, runs_of, shapes_array, text_of
from windlayout.formats.reading import LayerSummary, sketch_of
from windlayout.formats.selectors import condition_in, rows_in
from windlayout.formats.text import to_number

ALL_SHAPES = "(all shapes)"
"""The one part of a file without layers."""
NO_LAYER = "(no layer)"
MAX_LISTED = 30
_NAME_FIELDS = ("name", "nom", "nombre", "bezeichnung", "label", "이름", "명칭")

Groups = dict[str, list[Feature]]


def grouped(features: Iterable[Feature], key: Callable[[Feature], str]) -> Groups:
    groups: Groups = {}
    for feature in features:
        groups.setdefault(key(feature), []).append(feature)
    return groups


def _loose(text: str) -> str:
    """Reduce a name or a value, so that case, accents, blanks and the spelling of a number make no difference."""
    number = to_number(text)
    return " ".join(plain_letters(text).casefold().split()) if number is None else text_of(number)


class Parts:
    """The ways in which one file's features can be grouped, and the names that select them."""

    def __init__(self, file: FeatureFile, path: Path) -> None:
        self.file = file
        self.path = path
        self.all_features = [*file.features, *file.marks]
        self.layers = list(dict.fromkeys(feature.layer for feature in self.all_features))
        self._indexes: dict[tuple[str, bool], Groups] = {}

    @cached_property
    def attributes(self) -> tuple[str, ...]:
        """The fields that have a value anywhere."""
        filled = (
            title for feature in self.all_features for title, value in feature.fields.items() if value not in (None, "")
        )
        return tuple(dict.fromkeys(filled))

    @cached_property
    def name_field(self) -> str | None:
        titles = {title.casefold(): title for title in self.attributes}
        return next((titles[name] for name in _NAME_FIELDS if name in titles), None)

    def name_of(self, feature: Feature) -> str:
        """Return a placemark's name, or what another feature has in its field of names."""
        return feature.name or text_of(feature.fields.get(self.name_field or ""))

    def entry_of(self, feature: Feature) -> str:
        """Return the entry that selects a feature by its name."""
        return feature.name or f"{self.name_field}={self.name_of(feature)}"

    def part_of(self, feature: Feature) -> str:
        """Return the name of a feature's part: its layer, or its own name where folders do not sort the placemarks."""
        if self.file.family is Family.PLACEMARKS and (len(self.layers) == 1 or not feature.layer):
            return feature.name
        return feature.layer or (ALL_SHAPES if len(self.layers) == 1 else NO_LAYER)

    @property
    def noun(self) -> str:
        """What this file's parts are called."""
        return "part" if self.file.family is Family.PLACEMARKS else "layer"

    def groups(self, group_by: str | None = None) -> Groups:
        """Return all parts, by the names that select them."""
        key = self.part_of
        if group_by:
            if (title := self._field_named(group_by)) is None:
                known = f"There are {listing(self.attributes, MAX_LISTED)}." if self.attributes else "It has none."
                raise InputError(f"The file has no attribute '{group_by}'. {known}", self.path)
            key = partial(_value_entry, title)
        # The contents of a block may all lie on other layers than the block itself.
        groups = grouped(self.file.marks, key) | grouped(self.file.features, key)
        return dict(sorted(groups.items())) if group_by or self.file.family is Family.DRAWING else groups

    def selected(self, entries: Sequence[str] | None) -> FeatureFile:
        """Return the file with only the features that these entries name. Without entries, that is all of them."""
        if not entries:
            return self.file
        matches = {entry: self._matches(entry) for entry in entries}
        if missing := [entry for entry, found in matches.items() if not found]:
            raise self._unmatched(missing)
        taken = {id(feature) for found in matches.values() for feature in found}
        features = [feature for feature in self.file.features if id(feature) in taken]
        return replace(self.file, features=features, marks=[mark for mark in self.file.marks if id(mark) in taken])

    def has(self, entry: str) -> bool:
        return bool(self._matches(entry))

    def _matches(self, entry: str) -> list[Feature]:
        """Return what an entry names: a layer, a placemark, a value or an outer folder. Exact spellings go first."""
        if entry == ALL_SHAPES:
            return self.all_features
        for is_loose in (False, True):
            spelt = _loose if is_loose else str
            found = (
                self._index("layer", lambda feature: feature.layer or NO_LAYER, is_loose).get(spelt(entry))
                or (entry and self._index("name", lambda feature: feature.name, is_loose).get(spelt(entry)))
                or self._with_value(entry, is_loose)
                or self._within(spelt(entry), spelt)
                or (entry and self._with_value(f"{self.name_field}={entry}", is_loose))
            )
            if found:
                return found
        with error_context(self.path):
            return [self.all_features[index] for index in self._by_selector(entry)]

    def _by_selector(self, entry: str) -> Sequence[int]:
        """Return the indices of the features that a condition or a range of rows names."""
        if (condition := condition_in(entry)) and (title := self._field_named(condition.title)) is not None:
            return condition.matching([text_of(feature.fields.get(title)) for feature in self.all_features])
        return rows_in(entry, len(self.all_features)) or ()

    def _index(self, topic: str, key: Callable[[Feature], str], is_loose: bool) -> Groups:
        if (topic, is_loose) not in self._indexes:
            self._indexes[topic, is_loose] = grouped(
                self.all_features, (lambda one: _loose(key(one))) if is_loose else key
            )
        return self._indexes[topic, is_loose]

    def _with_value(self, entry: str, is_loose: bool) -> list[Feature]:
        title, value = self._split(entry)
        if title is None:
            return []
        index = self._index(f"={title}", lambda feature: text_of(feature.fields.get(title)), is_loose)
        return index.get(_loose(value) if is_loose else value, [])

    def _within(self, folder: str, spelt: Callable[[str], str]) -> list[Feature]:
        layers = {layer for layer, parents in self.file.parents.items() if folder in map(spelt, parents)}
        return [feature for feature in self.all_features if feature.layer in layers] if layers else []

    def _split(self, entry: str) -> tuple[str | None, str]:
        """Return the field and the value of `FIELD=VALUE`. Either may hold a further equals sign."""
        cuts = (index for index, sign in enumerate(entry) if sign == "=")
        pairs = ((self._field_named(entry[:cut]), entry[cut + 1 :]) for cut in cuts)
        return next(((title, value) for title, value in pairs if title is not None), (None, ""))

    def _field_named(self, name: str) -> str | None:
        alike = (title for title in self.attributes if _loose(title) == _loose(name))
        return name if name in self.attributes else next(alike, None)

    def _unmatched(self, entries: Sequence[str]) -> InputError:
        title, value = self._split(entries[0])
        if title is not None:
            values = sorted({text_of(feature.fields.get(title)) for feature in self.all_features} - {""})
            cause = f"No shape has '{value}' as its {title}. The values are {listing(values, MAX_LISTED)}."
        elif (condition := condition_in(entries[0])) and self._field_named(condition.title) is not None:
            cause = f"No shape has {condition}."
        elif self.file.attribute_error:
            return self.file.attribute_error
        else:
            parts = listing(self.groups(), MAX_LISTED)
            cause = f"There is nothing {'on' if self.noun == 'layer' else 'in'} {named(self.noun, entries)}. "
            cause += f"The file has {parts}." if any(self.layers) or self.noun == "part" else "The file has no layers."
            if self.attributes:
                cause += f" FIELD=VALUE selects by one of its attributes: {listing(self.attributes, MAX_LISTED)}."
        return InputError(cause, self.path, code="unknown-part")

    def summary(self, name: str, features: Sequence[Feature], scale: Floats | None = None) -> LayerSummary:
        """Summarise a part in the file's CRS. `scale` converts a drawing's x, y and z."""
        with contextlib.suppress(InputError):  # a layer that cannot be converted is only sketched
            features = in_crs(self.file, features, self.file.crs)
        runs = runs_of(features)
        factors = np.ones(3) if scale is None else scale
        heights = np.concatenate(runs)[:, 2] * factors[2]
        z_range_m = float(heights.min()), float(heights.max())
        return LayerSummary(name, len(features), z_range_m, sketch_of(runs) * factors[:2])

    def summaries(self, group_by: str | None, scale: Floats | None = None) -> tuple[LayerSummary, ...]:
        return tuple(self.summary(name, features, scale) for name, features in self.groups(group_by).items())

    def skipped_warnings(self, selection: Sequence[Feature] | None, unmentioned: str = "") -> list[str]:
        """Count and name what gives no feature. With a selection, the layers that it passes over do not count."""
        passed_over = set() if selection is None else {*self.layers} - {feature.layer for feature in selection} - {""}
        counts: dict[Skipped, Counter[str]] = {}
        for what, count in self.file.skipped.items():
            if what.layer not in passed_over and what.singular != unmentioned:
                counts.setdefault(what._replace(layer=""), Counter())[what.layer] += count
        phrases = [_counted(what, layers) for what, layers in counts.items()]
        return [f"{self.path.name}: skipped: {'; '.join(phrases)}."] if phrases else []


def _value_entry(title: str, feature: Feature) -> str:
    return f"{title}={text_of(feature.fields.get(title))}"


def _counted(what: Skipped, layers: Counter[str]) -> str:
    total = layers.total()
    place = listing((f"'{layer}'" for layer in layers if layer), 6)
    return f"{total:,} {what.singular if total == 1 else what.plural}" + (f", in {place}" if place else "")


def common_crs(file: FeatureFile, features: Sequence[Feature]) -> str | None:
    """Return the CRS in which to give these features. Of several, degrees are best, since they reach everywhere."""
    if not file.layer_crs:
        return file.crs
    systems = list(dict.fromkeys(filter(None, (file.layer_crs[feature.layer] for feature in features))))
    is_known = all(file.layer_crs[feature.layer] for feature in features)
    return min(systems, key=lambda crs: is_geographic(crs) != is_known, default=None)


def in_crs(file: FeatureFile, features: Sequence[Feature], crs: str | None) -> Sequence[Feature]:
    """Bring the features of layers that have a CRS of their own into one."""
    if all(own in (None, crs) for own in file.layer_crs.values()):
        return features
    return list(_reprojected(file, features, crs))


def _reprojected(file: FeatureFile, features: Sequence[Feature], crs: str | None) -> Iterator[Feature]:
    for layer, members in grouped(features, lambda feature: feature.layer).items():
        shapes = shapes_array(members)
        if file.layer_crs[layer] not in (None, crs):
            # A straight edge becomes a curve in another projection.
            shapes = shapely.segmentize(shapes, np.maximum(shapely.length(shapes) / 100, 1e-9))
            shapes = shapely.transform(shapes, Reprojection(file.layer_crs[layer], crs).apply, include_z=None)
        yield from (feature._replace(shape=shape) for feature, shape in zip(members, shapes, strict=True))
