"""Single machine instructions that numba does not arrive at by itself, in portable LLVM code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from ...core.arrays import Floats
from .jit import inner

_T = TypeVar("_T")
LANES = 8


def _choose(typing: Any, condition: Any, yes: Any, no: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        picked = builder.select(*arguments)
        picked.set_metadata("unpredictable", builder.module.add_metadata([]))
        return picked

    kind = typing.unify_types(yes, no)
    return kind(numba.boolean, kind, kind), generate


def _count_above(typing: Any, array: Any, start: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), LANES)
        address = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        numbers = builder.load(builder.bitcast(address, vector.as_pointer()), align=8)
        limit = vector(None)
        for lane in range(LANES):
            limit = builder.insert_element(limit, arguments[2], ir.IntType(32)(lane))
        above = builder.bitcast(builder.fcmp_ordered(">", numbers, limit), ir.IntType(LANES))
        return builder.ctpop(builder.zext(above, ir.IntType(64)))

    return numba.int64(array, numba.int64, numba.float64), generate


def _lowest_bit(typing: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return numba.int64(numba.int64), generate


# `yes if condition else no` without a branch, for conditions that the processor cannot predict.
choose = cast(Callable[[Any, _T, _T], _T], intrinsic(_choose))
# How many of the LANES numbers from `array[start]` on are above `value`.
count_above = cast(Callable[[Floats, int, float], int], intrinsic(_count_above))
lowest_bit = cast(Callable[[int], int], intrinsic(_lowest_bit))
# An index of this type is not tested for wrapping around.
unsigned = cast(Callable[[Any], int], np.uint64)


@inner
def larger(a: float, b: float) -> float:
    """`max` without its care for NaN."""
    return choose(a > b, a, b)
