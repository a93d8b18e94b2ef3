"""How the user has chosen to see the map's layers. No calculation reads it."""

from typing import Any

from pydantic import Field

from windlayout.project.record import ProjectTable, Record


class LayerStyle(Record):
    """What differs from one layer's default look. None stands for the default."""

    layer: str
    """The layer's key, such as `exclusion: roads.shp` or `Receptors`."""
    visible: bool | None = None
    colour: str | None = Field(default=None, pattern=r"^#[0-9a-fA-F]{6}$")
    opacity: float | None = Field(default=None, ge=0, le=1)
    labels: str | None = None
    """The attribute that labels its features. An empty text means no labels."""
    title: str | None = None
    """Its name in the legend."""
    in_legend: bool | None = None
    rank: int | None = None
    """Its place among the inputs of its kind, from the top down."""


LayerStyles = tuple[LayerStyle, ...]
MAP_LAYERS: ProjectTable[LayerStyles] = ProjectTable("map_layers", LayerStyles, ())


def style_of(styles: LayerStyles, key: str) -> LayerStyle:
    return next((style for style in styles if style.layer == key), None) or LayerStyle(layer=key)


def restyled(styles: LayerStyles, key: str, **changes: Any) -> LayerStyles:
    """Return the styles with changes to one layer's. A style that says nothing any more is dropped."""
    new = style_of(styles, key).replace(**changes)
    kept = [style for style in styles if style.layer != key]
    if new != LayerStyle(layer=key):
        kept.append(new)
    return tuple(sorted(kept, key=lambda style: style.layer))
