"""An array whose columns also answer to their names, as those of R's matrices do."""

from typing import Any, Self

import numpy as np
import pandas as pd

from ... import arguments


class NamedMatrix(np.ndarray[Any, Any]):
    """`X[:, "load"]` and `X["load"]` are the column of that name. In all else it is an array.

    A copy and a choice of rows keep the names, and anything computed is a plain array.
    """

    columns: list[str] = ()  # type: ignore[assignment]
    _axis = 1

    @classmethod
    def of(cls, values: Any, columns: list[str], axis: int = 1) -> Self:
        named = np.asarray(values).view(cls)
        named.columns, named._axis = columns, axis
        return named

    def to_frame(self) -> pd.DataFrame:
        """A copy of a matrix, with its names."""
        return pd.DataFrame(np.array(self), columns=self.columns or None)

    def _positions(self, key: Any) -> Any:
        """The `key` with positions in the place of names."""
        keys = key if isinstance(key, tuple) else (*[slice(None)] * self._axis, key)
        item = keys[self._axis] if len(keys) > self._axis else None
        if not (isinstance(item, str | list) and item and isinstance(item[0], str)):
            return key
        places = [
            arguments.positions(x, "The index", self.columns)[0] for x in arguments.as_list(item)
        ]
        chosen = places[0] if isinstance(item, str) else places
        return (*keys[: self._axis], chosen, *keys[self._axis + 1 :])

    def __getitem__(self, key: Any) -> Any:
        part = np.asarray(self)[key := self._positions(key)]
        rows_only = not isinstance(key, tuple) and key is not None and np.ndim(key) < 2
        if rows_only and self._axis and self.columns:
            return self.of(part, self.columns, int(part.ndim == self.ndim))
        return part

    def __setitem__(self, key: Any, value: Any) -> None:
        np.asarray(self)[self._positions(key)] = value

    def copy(self, order: Any = "C") -> Self:
        return self.of(np.asarray(self).copy(order), self.columns, self._axis)

    def __deepcopy__(self, memo: Any) -> Self:
        return self.copy()

    def __reduce__(self) -> Any:
        return self.of, (np.asarray(self), self.columns, self._axis)

    def __array_wrap__(self, array: Any, *_: Any) -> Any:
        return np.asarray(array)[()]

    def __repr__(self) -> str:
        return repr(np.asarray(self))
