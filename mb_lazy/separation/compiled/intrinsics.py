"""The compiled form of each function in instructions.py, in portable LLVM code."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from .instructions import LANES, choose, count_above, lowest_bit, unsigned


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


INTRINSICS: dict[Any, Any] = {
    choose: intrinsic(_choose),
    count_above: intrinsic(_count_above),
    lowest_bit: intrinsic(_lowest_bit),
    unsigned: np.uint64,
}
