"""Sparse tables with a row for each word."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Doubles, Floats, Ints, offsets_of
from ._lattice import SparseRows

_FEWEST_TO_MERGE = 1_000_000


class Table(NamedTuple):
    """Row r holds `values[offsets[r]:offsets[r + 1]]`, at those `columns`, which ascend."""

    offsets: Ints
    columns: Ints
    values: Floats

    @classmethod
    def empty(cls, height: int) -> "Table":
        return cls(np.zeros(height + 1, np.int32), np.empty(0, np.int32), np.empty(0, np.float32))

    @classmethod
    def of_cells(cls, rows: Any, columns: Any, values: Any, height: int) -> "Table":
        """Values that fall in the same cell are added up."""
        sums = Sums()
        sums.add(rows, columns, values)
        return sums.table(height)

    @property
    def height(self) -> int:
        return len(self.offsets) - 1

    @property
    def rows(self) -> Ints:
        """The row of each value."""
        return np.repeat(np.arange(self.height, dtype=np.int32), np.diff(self.offsets))

    def at(self, rows: Ints, columns: Ints) -> Doubles:
        return SparseRows(*self, np.iinfo(np.int32).max).at(rows, columns)

    def row_sums(self) -> Doubles:
        return np.bincount(self.rows, self.values, self.height).astype(np.float64)

    def column_sums(self, width: int) -> Doubles:
        return np.bincount(self.columns, self.values, width).astype(np.float64)

    def times(self, factors: Any) -> "Table":
        return self._replace(values=(self.values * factors).astype(np.float32))

    def where(self, kept: NDArray[np.bool_]) -> "Table":
        offsets = offsets_of(kept.astype(np.int32))[self.offsets]
        return Table(offsets, self.columns[kept], self.values[kept])

    def pooled(self, pools: Ints) -> "Table":
        """Each column added to the one that `pools` names for it."""
        return Table.of_cells(self.rows, pools[self.columns], self.values, self.height)

    def grown(self, height: int) -> "Table":
        """With empty rows added."""
        return self._replace(offsets=np.pad(self.offsets, (0, height - self.height), "edge"))

    def plus(self, other: "Table") -> "Table":
        sums = Sums()
        for table in (self, other):
            sums.add(table.rows, table.columns, table.values)
        return sums.table(max(self.height, other.height))


class Sums:
    """Adds up cells, in memory that follows the number of distinct ones."""

    def __init__(self) -> None:
        self._keys, self._values = [np.empty(0, np.int64)], [np.empty(0)]
        self._waiting = 0

    def add(self, rows: Any, columns: Any, values: Any) -> None:
        self._keys.append(np.asarray(rows, np.int64) << 32 | np.asarray(columns, np.int64))
        self._values.append(np.asarray(values, np.float64))
        self._waiting += len(self._keys[-1])
        if self._waiting > max(_FEWEST_TO_MERGE, len(self._keys[0])):
            self._merge()

    def _merge(self) -> None:
        keys, values = np.concatenate(self._keys), np.concatenate(self._values)
        order = np.argsort(keys, kind="stable")  # quick on runs that are already sorted
        keys = keys[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        self._keys, self._values = [keys[firsts]], [np.add.reduceat(values[order], firsts)]
        self._waiting = 0

    def table(self, height: int) -> Table:
        if self._waiting:
            self._merge()
        keys = self._keys[0]
        offsets = offsets_of(np.bincount(keys >> 32, minlength=height).astype(np.int32))
        return Table(offsets, keys.astype(np.int32), self._values[0].astype(np.float32))
