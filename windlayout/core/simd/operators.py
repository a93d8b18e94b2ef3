"""Python's operators, and the NumPy functions that are single instructions, for `Lanes`."""

import itertools
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from windlayout.core.simd.lanes import INTEGER, LANES, MASK, LanesType, MaskType, as_lanes, shuffle

_FUSED = ("contract",)  # a product and a sum may become one instruction; nothing is reordered


def _register(function: Any, takes: tuple[Any, ...], gives: Any, emit: Callable[..., Any]) -> None:
    """Register `function` for `Lanes`. A plain number may stand in for `Lanes`, in all arguments but one."""
    choices = [(LanesType, types.Number) if argument is LANES else (MaskType,) for argument in takes]
    accepted = [classes for classes in itertools.product(*choices) if set(classes) != {types.Number}]

    def result_type(*given: Any) -> Any:
        fits = any(len(given) == len(classes) and all(map(isinstance, given, classes)) for classes in accepted)
        if not fits:
            return None
        return _lanes_among(given) if gives is LANES else gives

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        widened = partial(as_lanes, context, builder, width=_lanes_among(signature.args).width)
        return emit(builder, *map(widened, values, signature.args))

    # Numba reads the number of arguments from the signature.
    typers = (lambda a: result_type(a), lambda a, b: result_type(a, b), lambda a, b, c: result_type(a, b, c))
    type_callable(function)(lambda context: typers[len(takes) - 1])
    for classes in accepted:
        lower_builtin(function, *classes)(lower)


def _lanes_among(arguments: tuple[Any, ...]) -> LanesType:
    return next((argument for argument in arguments if isinstance(argument, LanesType)), LANES)


def _compare(sign: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.fcmp_ordered(sign, left, right)


def _select(sign: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(sign, builder, left, right), left, right)


def _call_llvm(name: str, builder: Any, value: Any) -> Any:
    signature = ir.FunctionType(value.type, [value.type])
    full_name = f"llvm.{name}.v{value.type.count}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), [value])


def _any(builder: Any, mask: Any) -> Any:
    flags = ir.IntType(mask.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, flags), flags(0))


def _fold(combine: Callable[..., Any], builder: Any, value: Any) -> Any:
    """Combine all lanes into one number, by combining one half with the other again and again."""
    while (half := value.type.count // 2) >= 1:
        value = combine(builder, *(shuffle(builder, value, value, range(start, start + half)) for start in (0, half)))
    return builder.extract_element(value, INTEGER(0))


_ONE, _TWO = (LANES,), (LANES, LANES)
for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _register(_function, _TWO, LANES, partial(getattr(ir.IRBuilder, _instruction), flags=_FUSED))
for _function, _sign in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">"), (operator.ge, ">=")):
    _register(_function, _TWO, MASK, partial(_compare, _sign))
for _function, _name in ((np.sqrt, "sqrt"), (np.abs, "fabs"), (np.floor, "floor")):
    _register(_function, _ONE, LANES, partial(_call_llvm, _name))
_register(operator.neg, _ONE, LANES, ir.IRBuilder.fneg)
_register(operator.and_, (MASK, MASK), MASK, ir.IRBuilder.and_)
_register(np.minimum, _TWO, LANES, partial(_select, "<"))
_register(np.maximum, _TWO, LANES, partial(_select, ">"))
_register(np.where, (MASK, LANES, LANES), LANES, ir.IRBuilder.select)
_register(np.any, (MASK,), types.boolean, _any)
_register(np.sum, _ONE, types.float32, partial(_fold, ir.IRBuilder.fadd))
_register(np.max, _ONE, types.float32, partial(_fold, partial(_select, ">")))
