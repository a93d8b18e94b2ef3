"""Plain values, arrays and the program's own records as bytes. Unlike pickle, unpacking runs no code of theirs."""

import dataclasses
import io
import json
import sys
from enum import Enum
from pathlib import Path
from typing import Any

import numpy as np
import shapely

_CONTAINERS = {"tuple": tuple, "list": list}


def packed(value: object) -> bytes:
    """Return the value as bytes. Raise TypeError if a part of it would not come back exactly as it is."""
    arrays: list[np.ndarray] = []
    stream = io.BytesIO()
    stream.write(json.dumps(_tree(value, arrays)).encode() + b"\n")
    for array in arrays:
        np.save(stream, array, allow_pickle=False)
    return stream.getvalue()


def unpacked(content: bytes) -> Any:
    stream = io.BytesIO(content)
    return _value(json.loads(stream.readline()), stream)


def _tree(value: Any, arrays: list[np.ndarray]) -> Any:
    """Return a value for JSON: a plain one, or a list of a tag and parts. Arrays are appended in the order met."""
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind in _CONTAINERS.values():
        return [kind.__name__, *(_tree(item, arrays) for item in value)]
    if kind is dict:
        return ["dict", *(_tree(item, arrays) for item in value.items())]
    if (kind is np.ndarray or isinstance(value, np.number | np.bool_)) and not value.dtype.hasobject:
        arrays.append(np.asarray(value))
        return ["array", value.flags.writeable] if kind is np.ndarray else ["scalar"]
    if isinstance(value, Path):
        return ["path", str(value)]
    if kind is shapely.Polygon:
        return ["polygon", value.wkb_hex]
    if not _is_record(kind):
        raise TypeError(f"A {kind.__name__} cannot be packed.")
    content = value.value if isinstance(value, Enum) else tuple(value) if isinstance(value, tuple) else vars(value)
    return ["record", kind.__module__, kind.__qualname__, _tree(content, arrays)]


def _value(tree: Any, arrays: io.BytesIO) -> Any:
    match tree:
        case ["tuple" | "list" as tag, *items]:
            return _CONTAINERS[tag](_value(item, arrays) for item in items)
        case ["dict", *items]:
            return dict(_value(item, arrays) for item in items)
        case ["array", is_writable]:
            array = np.lib.format.read_array(arrays, allow_pickle=False)
            array.flags.writeable = is_writable
            return array
        case ["scalar"]:
            return np.lib.format.read_array(arrays, allow_pickle=False)[()]
        case ["path", text]:
            return Path(text)
        case ["polygon", text]:
            return shapely.from_wkb(text)
        case ["record", module, name, content]:
            return _record(module, name, _value(content, arrays))
    return tree


def _is_record(kind: Any) -> bool:
    is_ours = isinstance(kind, type) and kind.__module__.startswith("windlayout.")
    return is_ours and (issubclass(kind, Enum | tuple) or dataclasses.is_dataclass(kind))


def _record(module: str, name: str, content: Any) -> Any:
    kind: Any = getattr(sys.modules.get(module), name, None)
    if not _is_record(kind):
        raise TypeError(f"{name} is not a record.")
    if issubclass(kind, Enum):
        return kind(content)
    if issubclass(kind, tuple):
        return tuple.__new__(kind, content)
    record = object.__new__(kind)
    vars(record).update(content)
    return record
