"""Options that several commands share, and how their values are read."""

import dataclasses
import functools
import inspect
import math
import pkgutil
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from windlayout.core.errors import InputError

if TYPE_CHECKING:
    from windlayout.project.fields import Setting

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
DayFirst = Annotated[
    bool | None, typer.Option("--day-first/--month-first", help="How to read dates such as 09/01/2016, if ambiguous.")
]
_MAX_LISTED_CHOICES = 15


class CommandGroup(NamedTuple):
    """A command that has subcommands."""

    help: str
    commands: Mapping[str, Callable[..., None]]


@dataclasses.dataclass(frozen=True)
class SettingOption:
    """Marks an option that gives a setting. Its help, unit, bounds and default come from the setting's field."""

    record: str
    """The record as `module:Class`. It is named, and not imported, so that `windlayout --help` stays quick."""
    heading: str
    field: str
    flag: str = ""
    """The option's spelling, where it is not its parameter's name."""

    @property
    def setting(self) -> "Setting":
        from windlayout.project.fields import settings_of

        return settings_of(pkgutil.resolve_name(self.record))[self.field]

    def option(self) -> Any:
        from windlayout.core.description import formatted

        setting = self.setting
        sentences = [f"{setting.title}.", setting.description]
        if setting.choices and len(setting.choices) <= _MAX_LISTED_CHOICES:
            sentences.append(f"One of {', '.join(map(str, filter(None, setting.choices)))}.")
        elif math.isfinite(setting.high - setting.low):
            sentences.append(f"From {setting.low:,.10g} to {setting.high:,.10g}.")
        if setting.default not in (None, "") and setting.value_type is not bool:
            sentences.append(f"The default is {formatted(setting.default)}.")
        value = {"%": "PCT", "°": "DEG"}.get(setting.unit, setting.unit.upper()) or "N"
        metavar = {str: "TEXT" if setting.choices is None else "NAME", bool: "", tuple: f"{value},..."}
        return typer.Option(
            *filter(None, [self.flag]),
            help=" ".join(sentences),
            metavar=metavar.get(setting.value_type, value),
            rich_help_panel=self.heading,
        )


def setting_options(record: str, heading: str) -> Callable[..., SettingOption]:
    """Return a maker of options for the fields of one record, which `--help` lists under one heading."""
    return functools.partial(SettingOption, record, heading)


def options_under(heading: str) -> Callable[..., Any]:
    """Return a maker of other options, from their help and the name of their value, to be listed together."""
    return lambda text, metavar="FILE": typer.Option(help=text, metavar=metavar, rich_help_panel=heading)


def given_settings(group: Any) -> dict[str, Any]:
    """Return the settings that the user gave through a dataclass of options, by the names of their fields."""
    given = {}
    for field in dataclasses.fields(group):
        marker, value = _marker_of(field.type), getattr(group, field.name)
        if marker and value is not None:
            is_list = marker.setting.value_type is tuple
            given[marker.field] = number_list(value, f"--{field.name.replace('_', '-')}") if is_list else value
    return given


def _marker_of(annotation: Any) -> SettingOption | None:
    return next((item for item in getattr(annotation, "__metadata__", ()) if isinstance(item, SettingOption)), None)


def for_typer(command: Callable[..., None]) -> Callable[..., None]:
    """Return a command with the signature that typer needs.

    A parameter that is a dataclass gives way to its fields. If that class has `extension_groups()`, their fields are
    options too, and it gets their instances as `extensions`.
    """
    declared = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {
        item.name: item.annotation for item in declared if dataclasses.is_dataclass(item.annotation)
    }
    plain = [item for item in declared if item.name not in groups]
    grouped = [
        item for group in reversed(groups.values()) for part in _with_extensions(group) for item in _options_of(part)
    ]
    parameters = [_resolved(item) for item in (*plain, *grouped)]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        def filled(group: Any, **more: Any) -> Any:
            return group(**{item.name: arguments.pop(item.name) for item in _options_of(group)}, **more)

        given = {}
        for name, group in groups.items():
            extensions = tuple(map(filled, _with_extensions(group)[1:]))
            given[name] = filled(group, extensions=extensions) if extensions else filled(group)
        command(**given, **arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {item.name: item.annotation for item in parameters}
    return run


def _with_extensions(group: Any) -> list[Any]:
    return [group, *getattr(group, "extension_groups", tuple)()]


def _options_of(group: Any) -> list[inspect.Parameter]:
    return [item for item in inspect.signature(group).parameters.values() if item.name != "extensions"]


def _resolved(parameter: inspect.Parameter) -> inspect.Parameter:
    annotation = parameter.annotation
    if marker := _marker_of(annotation):
        annotation = Annotated[annotation.__origin__, marker.option()]
    return parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=annotation)


def numbers(text: str, option: str, form: str) -> tuple[float, ...]:
    """Read as many numbers as `form`, such as `X,Y`, has parts."""
    values = number_list(text, option, form)
    if len(values) != form.count(",") + 1:
        raise InputError(f"{option} takes {form}: numbers with commas between them, not '{text}'.")
    return values


def number_list(text: str, option: str, form: str = "a list") -> tuple[float, ...]:
    """Read any number of numbers, with commas between them."""
    from windlayout.formats.text import to_number

    values = [to_number(part) for part in text.split(",")]
    if None in values:
        raise InputError(f"{option} takes {form}: numbers with commas between them, not '{text}'.")
    return tuple(value for value in values if value is not None)
