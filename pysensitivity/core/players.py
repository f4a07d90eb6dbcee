"""Players and columns. Subsets and orders range over players, and a player owns some columns."""

from dataclasses import dataclass

import numpy as np

from .types import Bools, Ints


@dataclass(frozen=True, eq=False)
class Players:
    """`of_column` has each column's player, numbered from 0."""

    of_column: Ints

    @property
    def count(self) -> int:
        return int(self.of_column.max()) + 1

    def columns(self, subsets: Bools) -> Bools:
        """Subsets of the players (..., players) as subsets of the columns (..., columns)."""
        return subsets[..., self.of_column]

    def column_orders(self, orders: Ints) -> Ints:
        """Orders of the players as orders of the columns, in which a player's stand together."""
        if np.array_equal(self.of_column, np.arange(orders.shape[-1])):
            return orders.astype(np.int64)
        return np.argsort(np.argsort(orders)[..., self.of_column], kind="stable")

    def holding(self, columns: Bools) -> Bools:
        """The players (..., players) that own any of some columns (..., columns)."""
        return columns @ (self.of_column[:, None] == np.arange(self.count))
