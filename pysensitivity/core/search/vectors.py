"""The functions of `lanes.py` as vector instructions.

They are written as LLVM vector operations, which compile to whatever the processor has, because
the automatic vectoriser does not keep the sums in registers across columns.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import alloca_once_value, for_range, unpack_tuple
from numba.extending import intrinsic

from .lanes import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


def _intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function that only compiled code can call; it receives types and emits code."""
    return intrinsic(function)


class _Emitter:
    """The few operations from which the instructions below are built."""

    def __init__(self, context: Any, builder: Any, signature: Any, args: Any) -> None:
        self.builder = builder
        self.args = list(self._unpack(context, signature.args, args))

    def _unpack(self, context: Any, kinds: Any, values: Any) -> Iterator[Any]:
        """Flatten tuples, and open up arrays."""
        for kind, value in zip(kinds, values, strict=True):
            if isinstance(kind, types.BaseTuple):
                yield from self._unpack(context, kind, unpack_tuple(self.builder, value))
            elif isinstance(kind, types.Array):
                yield context.make_array(kind)(context, self.builder, value)
            else:
                yield value

    @contextmanager
    def loop(self, start: Any, stop: Any) -> Iterator[Any]:
        """A loop that LLVM may not unroll, because the sums would no longer fit in registers."""
        with for_range(self.builder, stop, start=start) as loop:
            yield loop.index
            last = self.builder.block
        module = self.builder.module
        option = module.add_metadata(["llvm.loop.unroll.disable"])
        options = ir.MDValue(module, [], name=str(len(module.metadata)))
        options.operands = (options, option)  # LLVM wants the list to start with itself.
        last.terminator.set_metadata("llvm.loop", options)

    def item(self, array: Any, index: Any) -> Any:
        return self.builder.load(self.builder.gep(array.data, [index]))

    def row(self, array: Any, index: Any) -> Any:
        """Point to the `index`-th run of LANES values."""
        first = self.builder.gep(array.data, [self.builder.mul(index, _INT64(LANES))])
        return self.builder.bitcast(first, _VECTOR.as_pointer())

    def load(self, array: Any, index: Any) -> Any:
        return self.builder.load(self.row(array, index), align=8)

    def shuffle(self, vector: Any, lanes: list[int]) -> Any:
        mask = ir.Constant(ir.VectorType(_INT32, len(lanes)), lanes)
        return self.builder.shuffle_vector(vector, vector, mask)

    def splat(self, value: Any) -> Any:
        first = self.builder.insert_element(_VECTOR(None), value, _INT32(0))
        return self.shuffle(first, [0] * LANES)

    def choose(self, left: Any, test: str, right: Any, yes: Any, no: Any) -> Any:
        """Choose lane by lane; a NaN fails every test."""
        return self.builder.select(self.builder.fcmp_ordered(test, left, right), yes, no)

    def at_most(self, vector: Any, limit: Any) -> Any:
        passed = self.builder.fcmp_ordered("<=", vector, self.splat(limit))
        return self.builder.zext(self.builder.bitcast(passed, ir.IntType(LANES)), _INT64)


def _emit_distances(emit: _Emitter, low: Any, high: Any, *rest: Any) -> Any:
    chunk, columns, weights, n_real, query, limit, out, slot = rest
    builder, zero = emit.builder, _VECTOR(None)
    total = alloca_once_value(builder, zero)
    first = builder.mul(chunk, builder.extract_value(low.shape, 1))
    for start, stop, real in ((_INT64(0), n_real, True), (n_real, columns.nitems, False)):
        with emit.loop(start, stop) as j:
            row = builder.add(first, emit.item(columns, j))
            centre = emit.splat(emit.item(query, j))
            nearest = emit.load(low, row)
            if high is not None:
                top = emit.load(high, row)
                clipped = emit.choose(top, "<", centre, top, centre)
                nearest = emit.choose(clipped, ">", nearest, clipped, nearest)
            gap = builder.fsub(centre, nearest)
            term = builder.fmul(gap, gap, flags=["contract"])
            if not real:
                term = emit.choose(term, ">", zero, emit.splat(emit.item(weights, j)), term)
            builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
    distances = builder.load(total)
    builder.store(distances, emit.row(out, slot), align=8)
    return emit.at_most(distances, limit)


@_intrinsic
def points_within(_: Any, points: Any, chunk: Any, metric: Any, limit: Any, out: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        emit = _Emitter(context, builder, signature, args)
        return _emit_distances(emit, emit.args[0], None, *emit.args[1:], _INT64(0))

    return types.int64(points, types.int64, metric, types.float64, out), generate


@_intrinsic
def boxes_within(
    _: Any, low: Any, high: Any, chunk: Any, metric: Any, limit: Any, out: Any, slot: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        emit = _Emitter(context, builder, signature, args)
        return _emit_distances(emit, *emit.args)

    return types.int64(low, high, types.int64, metric, types.float64, out, types.int64), generate


@_intrinsic
def next_above(_: Any, values: Any, floor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        emit = _Emitter(context, builder, signature, args)
        vector = emit.load(emit.args[0], _INT64(0))
        infinite = emit.splat(ir.DoubleType()(float("inf")))
        vector = emit.choose(vector, ">", emit.splat(emit.args[1]), vector, infinite)
        while (half := vector.type.count // 2) >= 1:
            left = emit.shuffle(vector, list(range(half)))
            right = emit.shuffle(vector, list(range(half, 2 * half)))
            vector = emit.choose(left, "<", right, left, right)
        return builder.extract_element(vector, _INT32(0))

    return types.float64(values, types.float64), generate


@_intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate
