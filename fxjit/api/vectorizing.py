"""`fxjit.vectorize`: a function of numbers, applied to whole arrays by one `tabulate` in Fx."""

import numbers
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from fxjit.api.arrays import numpy
from fxjit.api.callees import Callee, in_order
from fxjit.api.functions import Function, called_as
from fxjit.api.steps import mapper
from fxjit.api.values import Closure, Error

CHUNK = 1 << 17  # Elements. Where NumPy has to copy them for broadcasting or for `out`, so many stay in the cache.


class Vectorized:
    """Takes arrays and numbers, which are broadcast as by NumPy. `out` and `dtype` are as for a ufunc."""

    def __init__(self, function: Function | Closure) -> None:
        self._function = function
        self._session, self._target, self._held = called_as(function, "vectorize")
        self._plain = self._session.callee(self._target)
        self._callees: dict[tuple[bool, ...], Callee] = {}
        self.__name__, self.__doc__ = self._plain.name, function.__doc__
        self._session.prepare_for_arrays()

    def __call__(self, /, *arguments: Any, out: Any = None, dtype: Any = None, **named: Any) -> Any:
        np, names = numpy(), self._plain.names
        given = in_order(self.__name__, names, [*arguments, *named.values()], [*named]) if named else arguments
        if not given or len(given) < len(names):
            raise TypeError(f"{self.__name__}({', '.join(names)}) needs an argument for each of its parameters")
        operands = [self._operand(each) for each in given]
        (out,) = out if isinstance(out, tuple) else (out,)
        shape = np.broadcast(*operands).shape if len(operands) > 1 else operands[0].shape
        if out is not None:
            self._in_chunks(operands, out, dtype)
            return out
        if all(each.size == 1 or (each.shape == shape and each.flags.c_contiguous) for each in operands):
            count = max(each.size for each in operands) if all(shape) else 0
            result = self._mapped([each.reshape(-1) for each in operands], count, 0, shape).reshape(shape)
            return (result if dtype is None else result.astype(dtype, copy=False))[()]
        out = np.empty(shape, dtype)
        return out.astype(bool) if self._in_chunks(operands, out, dtype) and dtype is None else out

    def _operand(self, given: Any) -> Any:
        operand = numpy().asarray(
            given if type(given) in (int, float, numpy().ndarray) else self._session.stand_in(given)
        )
        if operand.dtype.kind == "O":
            if not all(isinstance(each, numbers.Real) for each in operand.flat):
                raise TypeError(f"{self.__name__} is applied to numbers and booleans, not to other objects")
            return operand.astype(float)
        if operand.dtype.kind not in "biuf":
            raise TypeError(f"{self.__name__} is applied to numbers and booleans, not to {operand.dtype}")
        return operand

    def _in_chunks(self, operands: Sequence[Any], out: Any, dtype: Any) -> bool:
        """Whether all the results were booleans."""
        are_booleans = bool(out.size)
        flags = ["external_loop", "buffered", "zerosize_ok", "copy_if_overlap"]
        modes = [["readonly", "overlap_assume_elementwise"]] * len(operands)
        modes.append(["writeonly", "no_broadcast", "overlap_assume_elementwise"])
        with numpy().nditer([*operands, out], flags, modes, order="C", buffersize=CHUNK) as chunks:
            for *parts, target in chunks:
                lines = [each if each.strides[0] else each[:1] for each in parts]
                result = self._mapped(lines, len(target), chunks.iterindex, out.shape)
                target[...] = result if dtype is None else result.astype(dtype, copy=False)
                are_booleans &= result.dtype == bool
        return are_booleans

    def _mapped(self, lines: Sequence[Any], count: int, start: int, shape: tuple[int, ...]) -> Any:
        """A line of one element stands for as many as there are to be. `start` is the first one's place in the
        shape."""
        are_lists = (*[False] * len(self._held), *[len(each) != 1 for each in lines])
        if are_lists not in self._callees:
            step = partial(mapper, self._session.program.library, self._target, are_lists)
            callee = self._session.new_callee(step, self.__name__, walked=range(len(are_lists) + 1))
            callee.struct.update(gives_arrays=True, bears_errors=True)
            self._callees[are_lists] = callee
        result = self._callees[are_lists].apply(count, *self._held, *[x if len(x) != 1 else x[0] for x in lines])
        if type(result) is not list and result.ndim == 1:
            return result
        failures = ((i, each) for i, each in enumerate(result) if not isinstance(each, float | bool))
        index, failure = next(failures, (0, None))
        if failure is None:
            return numpy().array(result, float)
        place = f"at index [{', '.join(map(str, numpy().unravel_index(start + index, shape)))}]"
        if isinstance(failure, Error):
            failure.add_note(place)
            raise failure
        raise TypeError(f"{self.__name__} gives {failure!r:.80} {place}, which is no number or boolean")

    def __repr__(self) -> str:
        return f"<vectorized Fx function {self.__name__}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return vectorize, (self._function,)


def vectorize(function: Function | Closure) -> Callable[..., Any]:
    """An Fx function of numbers as one of NumPy's arrays. It is applied to each element, on all cores."""
    return Vectorized(function)
