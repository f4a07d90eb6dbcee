"""The functions of `lanes.py` as vector instructions.

They are written as LLVM vector operations, which compile to whatever the processor has, because
the automatic vectoriser does not keep the sums in registers across columns.
"""

from collections.abc import Callable, Iterator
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
        # LLVM then unrolls none of the kernel's loops. They are short, the sums would no longer fit
        # in registers, and compiling would take longer.
        builder.function.attributes.add("optsize")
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

    def at_most(self, vector: Any, limits: Any) -> Any:
        passed = self.builder.fcmp_ordered("<=", vector, limits)
        return self.builder.zext(self.builder.bitcast(passed, ir.IntType(LANES)), _INT64)

    def distances(self, metric: list[Any], gap: Callable[[Any, Any], Any]) -> Any:
        """Add up the terms of `gap(j, columns[j])`, the differences in the metric's j-th column."""
        (columns, weights, n_real), builder, zero = metric, self.builder, _VECTOR(None)
        total = alloca_once_value(builder, zero)
        for start, stop, real in ((_INT64(0), n_real, True), (n_real, columns.nitems, False)):
            with for_range(builder, stop, start=start) as loop:
                j = loop.index
                difference = gap(j, self.item(columns, j))
                term = builder.fmul(difference, difference, flags=["contract"])
                if not real:
                    term = self.choose(term, ">", zero, self.splat(self.item(weights, j)), term)
                builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
        return builder.load(total)


@_intrinsic
def points_within(
    _: Any, points: Any, chunk: Any, metric: Any, centres: Any, q: Any, limit: Any, out: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        emit = _Emitter(context, builder, signature, args)
        points, chunk, *metric, centres, q, limit, out = emit.args
        first = builder.mul(chunk, builder.extract_value(points.shape, 1))

        def gap(j: Any, column: Any) -> Any:
            values = emit.load(points, builder.add(first, column))
            centre = emit.item(centres, builder.add(builder.mul(j, _INT64(LANES)), q))
            return builder.fsub(emit.splat(centre), values)

        distances = emit.distances(metric, gap)
        builder.store(distances, emit.row(out, q), align=8)
        return emit.at_most(distances, emit.splat(limit))

    whole = types.int64
    return whole(points, whole, metric, centres, whole, types.float64, out), generate


@_intrinsic
def queries_within(_: Any, boxes: Any, box: Any, metric: Any, centres: Any, limits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        emit = _Emitter(context, builder, signature, args)
        boxes, box, *metric, centres, limits = emit.args
        first = builder.mul(box, builder.extract_value(boxes.shape, 1))

        def gap(j: Any, column: Any) -> Any:
            at, centre = builder.mul(builder.add(first, column), _INT64(2)), emit.load(centres, j)
            bottom = emit.splat(emit.item(boxes, at))
            top = emit.splat(emit.item(boxes, builder.add(at, _INT64(1))))
            clipped = emit.choose(top, "<", centre, top, centre)
            return builder.fsub(centre, emit.choose(clipped, ">", bottom, clipped, bottom))

        return emit.at_most(emit.distances(metric, gap), emit.load(limits, _INT64(0)))

    return types.int64(boxes, types.int64, metric, centres, limits), generate


@_intrinsic
def next_above(_: Any, values: Any, row: Any, floor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        emit = _Emitter(context, builder, signature, args)
        vector = emit.load(*emit.args[:2])
        infinite = emit.splat(ir.DoubleType()(float("inf")))
        vector = emit.choose(vector, ">", emit.splat(emit.args[2]), vector, infinite)
        while (half := vector.type.count // 2) >= 1:
            left = emit.shuffle(vector, list(range(half)))
            right = emit.shuffle(vector, list(range(half, 2 * half)))
            vector = emit.choose(left, "<", right, left, right)
        return builder.extract_element(vector, _INT32(0))

    return types.float64(values, types.int64, types.float64), generate


@_intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate
