"""What a band of a raster holds, judged by its description, the file's name and its values."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.assumptions import Basis
from windlayout.core.units import FOOT_M, LENGTH, SPEED, unit_named
from windlayout.formats.gis import land_cover
from windlayout.formats.gis.ground_roles import is_stepped, look_like_roughness
from windlayout.formats.gis.raster_files import Raster
from windlayout.formats.meaning.roles import Role
from windlayout.formats.meaning.titles import parse_title, words_of

_FILLS = (-9999, -99999, -999, 999, -32767, -32768, 9999, 32767, 65535, 99999)
_HUB_HEIGHTS_M = (40, 300)
_MIN_SPEED_CELL_M = 20  # finer rasters are laser scans of the ground
_MAX_HEIGHT = 30_000  # of any ground, in feet
_MAX_WIND_FIGURE = 30  # of a mean speed, a Weibull parameter or a roughness length
_ANY = (-np.inf, np.inf)


class Quantity(NamedTuple):
    label: str
    words: str
    span: tuple[float, float]
    """Where its values lie. A name counts for nothing if they do not."""
    role: Role = Role.UNUSED
    is_plain_word: bool = False
    """Its words also occur in the names of places, so that a later word for terrain overrules them."""


_TERRAIN = Quantity(
    "ground heights",
    r"dem|dtm|dsm|dgm|dom|dhm|mdt|mde|mnt|nmt|ahn|srtm|lidar|elev|elevations?|elevacion|altitude|terrain|terreno|topo\w*"
    r"|orography|relief|bathy\w*|gelae?nde\w*|hoe?hen\w*|표고|고도|지형\w*|수치표고\w*",
    _ANY,
    Role.ELEVATION,
)
MEAN_SPEED = Quantity(
    "mean wind speeds",
    r"wind ?speeds?|mean ?speed|wspd|wind ?geschw\w*|velocidad\w*( del?)? viento"
    r"|vitesse\w*( moyenne)?( du)? vent|\w*풍속\w*",
    (0, 3000),
    Role.MEAN_SPEED,
)
_ROUGHNESS_WORDS = r"z 0|zo|roughness|rgh|rauh?igkeit\w*|rugosidad|rugosite|조도\w*|거칠기\w*"
_ROUGHNESS = Quantity("roughness lengths", _ROUGHNESS_WORDS, (0, 10), Role.ROUGHNESS)
_LAND_COVER = Quantity(
    "classes of land cover",
    rf"{land_cover.CORINE_WORDS}|{land_cover.WORLDCOVER_WORDS}|land ?(cover|use)\w*|lulc|nlcd|lccs|glob ?cover"
    r"|land(bedeckung|nutzung)|usos? (del? )?suelo|cobertura|occupation (du |des )?sols?|토지 ?피복\w*",
    _ANY,
    Role.LAND_COVER,
)
_DEPTH_WORDS = r"depths?|bathy\w*|wassertiefe\w*|profundidad|profondeur|수심"
_SLOPES = Quantity("slopes", r"slopes?|hangneigung|pendientes?|pentes?|경사\w*", (0, 300), is_plain_word=True)
# The first that fits is taken, so `roughness speed` comes before both of its words.
_QUANTITIES = (
    Quantity("Weibull k", r"weib\w* k|k weib\w*|k (parameter|factor)|shape (parameter|factor)", (0, 30)),
    Quantity("Weibull A", r"weib\w*|a parameter|scale parameter", (0, 50)),
    Quantity("speed-ups", r"speed ?ups?|(orographic|roughness|obstacle) speed|speed ratio", (-100, 300)),
    Quantity(
        "power densities", r"power ?dens\w*|wpd|\w*leistungsdichte|densi\w* de (potencia|puissance)|\w*밀도", (0, 2e4)
    ),
    Quantity("energy yields", r"capacity ?factor|aep|full load hours", (0, np.inf)),
    Quantity("turbulence intensities", r"turbulen\w*", (0, 100)),
    Quantity("flow angles", r"flow inclination|inflow|orographic (turn|direction)|wind direction", (-360, 360)),
    Quantity("sector frequencies", r"frequency", (0, 100)),
    Quantity("air densities", r"air ?density|luftdichte", (0, 2)),
    Quantity("ruggedness", r"d?rix|ruggedness", (-100, 100)),
    Quantity("shear exponents", r"shear", (-1, 2)),
    Quantity("heights of trees", r"(canopy|tree|forest|displacement) ?heights?|chm", (0, 120)),
    Quantity("extreme wind speeds", r"gusts?|(extreme|max\w*) (wind|speed)\w*|vref", (0, 300)),
    Quantity("water depths", _DEPTH_WORDS, (0, 11_000), Role.DEPTH, is_plain_word=True),
    MEAN_SPEED,
    _LAND_COVER,
    _ROUGHNESS,
    _SLOPES,
    Quantity("shaded relief", r"hill ?shade|aspect|schummerung", (-1, 360), is_plain_word=True),
    Quantity("sound levels", r"(noise|sound) (level|map)s?", (-50, 130)),
    Quantity("hours of flicker", r"flicker", (0, 9000), is_plain_word=True),
    MEAN_SPEED._replace(words=r"speed|ws|mws|vmean|vave|velocity|velocidad|vitesse", span=(0, 20), is_plain_word=True),
)


class Content(NamedTuple):
    quantity: Quantity
    basis: Basis
    evidence: str = ""
    """What the judgement rests on, as a phrase such as `by its name`."""
    doubt: Quantity | None = None
    """What the values may be instead, which must then be asked."""

    @property
    def role(self) -> Role:
        return self.quantity.role


@dataclass(frozen=True, eq=False)
class Band:
    raster: Raster
    number: int = 1

    @property
    def title(self) -> str:
        return f"band {self.number}"

    @cached_property
    def _tags(self) -> dict[str, str]:
        dataset = self.raster.dataset
        return {key.lower(): text for key, text in (dataset.tags() | dataset.tags(self.number)).items()}

    @property
    def description(self) -> str:
        named = (self._tags.get(key) for key in ("long_name", "standard_name", "title"))
        return " ".join(filter(None, [self.raster.dataset.descriptions[self.number - 1], *named]))

    @property
    def described(self) -> str:
        return f"{self.description} {self.raster.path.stem}"

    @property
    def written_unit(self) -> str | None:
        tagged = (self._tags.get(key) for key in ("units", "unit", "unittype", "vertical_units", "z_units"))
        texts = (text.strip() for text in (self.raster.dataset.units[self.number - 1], *tagged) if text)
        return next((text for text in texts if text.lower() not in ("", "-", "none", "unknown", "unspecified")), None)

    @cached_property
    def _sample(self) -> Floats:
        sample = self.raster.sample(self.number)
        return np.where(np.isin(sample, _FILLS), np.nan, sample)

    @cached_property
    def values(self) -> Floats:
        """The values of some or all of the cells that have one."""
        return self._sample[~np.isnan(self._sample)]

    @cached_property
    def levels(self) -> Floats:
        return np.unique(self.values)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The range of the values, without zeros, which are often a fill, and without a few stray cells."""
        values = self.values[self.values != 0]
        if np.count_nonzero(self.levels < 0) == 1:  # a fill that the file does not declare
            values = values[values > 0]
        if np.count_nonzero(np.abs(self.levels) > _MAX_HEIGHT) == 1 < len(self.levels):
            values = values[np.abs(values) <= _MAX_HEIGHT]
        low, high = np.percentile(values, [0.5, 99.5], method="nearest").tolist() if len(values) else (0.0, 0.0)
        return low, high

    @property
    def are_codes(self) -> bool:
        return len(self.levels) <= land_cover.MAX_CLASSES and not (self.levels % 1).any()

    @property
    def preview(self) -> list[str]:
        return [f"{value:.6g}" for value in self.values[:: len(self.values) // 8 + 1]]

    @cached_property
    def height(self) -> tuple[float, Basis] | None:
        """The height above ground in metres that the band's description or the file's name gives, if just one."""
        if heights := {height.metres for height in parse_title(self.description).heights}:
            return (heights.pop(), Basis.STATED) if len(heights) == 1 else None
        if self.raster.dataset.count > 1:
            return None
        stem = self.raster.path.stem
        if named := re.search(
            r"(?:height|h(?:oe|ö)he|altura|hauteur)[ _=]*(\d{2,3}(?:\.\d+)?) ?(ft)?", stem, re.IGNORECASE
        ):
            return float(named[1]) * (FOOT_M if named[2] else 1), Basis.STATED
        heights = {height.metres for height in parse_title(stem).heights if 2 <= height.metres <= _HUB_HEIGHTS_M[1]}
        if len(heights) > 1 or self._content_by_name is None:  # one may be the size of the cells
            heights = {metres for metres in heights if abs(metres / self._cell_m - 1) > 0.1}
        if heights:
            return (heights.pop(), Basis.STATED) if len(heights) == 1 else None
        last = re.search(r"(?<![\d.])(?<!\d[_ -])([1-9]\d\d?)$", stem)
        return (
            (float(last[1]), Basis.INFERRED)
            if last and _HUB_HEIGHTS_M[0] <= int(last[1]) <= _HUB_HEIGHTS_M[1]
            else None
        )

    @property
    def _cell_m(self) -> float:
        system = self.raster.system
        size = max(abs(self.raster.transform.a), abs(self.raster.transform.e))
        return size * (111_000 if system and system.is_geographic else 1)

    @cached_property
    def content(self) -> Content:
        named = self._content_by_name
        if named and named.role is not Role.ELEVATION:
            return named
        found = self._content_by_values()
        if named and found.role is Role.LAND_COVER:
            return Content(_TERRAIN, Basis.ASSUMED, found.evidence, _LAND_COVER)
        if named or found.role is not Role.ELEVATION or found.doubt:
            return named or found
        # The name speaks of something else, which the values are only if they are scaled or in another unit.
        words = words_of(self.described)
        others = (one for one in _QUANTITIES if not one.is_plain_word and re.search(rf"\b({one.words})\b", words))
        return Content(_TERRAIN, Basis.ASSUMED, "by its name", other) if (other := next(others, None)) else found

    @cached_property
    def _content_by_name(self) -> Content | None:
        if quantity := self._named_in(words_of(self.description), is_file_name=False):
            return Content(quantity, Basis.STATED, "by its description")
        if quantity := self._named_in(words_of(self.raster.path.stem), is_file_name=True):
            return Content(quantity, Basis.STATED, "by its name")
        unit = self.written_unit or ""
        if unit and unit_named(unit, SPEED) and not unit_named(unit, LENGTH):  # `metres` also spells `metre s`
            return Content(MEAN_SPEED, Basis.INFERRED, "by its unit")
        return None

    def _named_in(self, words: str, is_file_name: bool) -> Quantity | None:
        terrain_at = max((match.start() for match in re.finditer(rf"\b({_TERRAIN.words})\b", words)), default=-1)
        for quantity in _QUANTITIES:
            if not (match := re.search(rf"\b({quantity.words})\b", words)):
                continue
            if quantity is _ROUGHNESS and self._legend and self.span[1] > quantity.span[1]:
                return _LAND_COVER
            is_overruled = terrain_at > match.start() and (quantity.is_plain_word or self.span[1] > _MAX_WIND_FIGURE)
            is_a_hillside = quantity is _SLOPES and is_file_name and terrain_at < 0 and self._is_smooth
            if self._can_be(quantity) and not (is_overruled or is_a_hillside):
                return quantity
        return _TERRAIN if terrain_at >= 0 else None

    @property
    def _is_smooth(self) -> bool:
        """True if the values bend little from cell to cell, as heights do and slopes do not."""
        bends = np.abs(np.diff(self._sample, 2))
        bends = bends[~np.isnan(bends)]
        return not len(bends) or bool(np.median(bends) <= 0.05 * self.values.std())

    def _can_be(self, quantity: Quantity) -> bool:
        if quantity.role is Role.LAND_COVER:
            return self.are_codes
        return quantity.span[0] <= self.span[0] and self.span[1] <= quantity.span[1]

    @property
    def _legend(self) -> land_cover.Legend | None:
        return land_cover.legend_of(self.levels.tolist()) if self.are_codes else None

    def _content_by_values(self) -> Content:
        classes = self.levels[~np.isin(self.levels, list(land_cover.FILLS))]
        if self.are_codes and len(classes) > 1:
            is_patchy = self._is_patchy(classes)
            is_a_run = np.diff(classes).max() <= 2  # as the whole metres of a plain are
            if self._legend and not is_a_run and len(classes) > 2 and (is_patchy or not is_stepped(classes)):
                return Content(_LAND_COVER, Basis.INFERRED, f"by its values, which are codes of {self._legend.name}")
            has_palette = self.raster.dataset.colorinterp[self.number - 1].name == "palette"
            if has_palette or (self._legend and not is_a_run) or (is_patchy and len(classes) <= 50 and not is_a_run):
                return Content(_TERRAIN, Basis.ASSUMED, "since they are a few whole numbers", _LAND_COVER)
        if look_like_roughness(np.unique(self.levels.round(6))):
            return Content(_TERRAIN, Basis.ASSUMED, "since they are few and small", _ROUGHNESS)
        low, high = self.span
        is_like_wind = low >= 2.5 and high <= min(15, 2.5 * low) and not self.are_codes
        if is_like_wind and self.height and self.height[0] >= _HUB_HEIGHTS_M[0] and self._cell_m >= _MIN_SPEED_CELL_M:
            evidence = f"by its values of {low:.1f} to {high:.1f} and the height in its name"
            return Content(MEAN_SPEED, Basis.INFERRED, evidence)
        return Content(_TERRAIN, Basis.ASSUMED)

    def _is_patchy(self, classes: Floats) -> bool:
        """Return True if most neighbouring cells are alike, and those that differ often skip over other values."""
        ranks = np.where(np.isin(self._sample, classes), np.searchsorted(classes, self._sample), np.nan)
        steps = np.abs(np.concatenate([np.diff(ranks, axis=0).ravel(), np.diff(ranks, axis=1).ravel()]))
        changes = steps[steps > 0]
        skip = max(len(classes) // 5, 1)
        return bool(len(changes) and len(changes) < np.count_nonzero(steps == 0) and np.mean(changes > skip) > 0.2)
