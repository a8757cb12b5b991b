"""A linear program as bare arrays: all that crosses to the child process."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Rows:
    """lower <= Ax <= upper. Row r of A has the entries from start[r] up to start[r + 1]."""

    lower: np.ndarray
    upper: np.ndarray
    start: np.ndarray
    column: np.ndarray
    value: np.ndarray


@dataclass(frozen=True, eq=False)
class Matrix:
    """Least offset + cost·x, with 0 <= x <= upper."""

    offset: float
    cost: np.ndarray
    upper: np.ndarray
    whole: np.ndarray
    rows: Rows


class MatrixWriter:
    def __init__(self) -> None:
        self.row_count = self.column_count = 0
        self._columns: list[tuple[np.ndarray, ...]] = []
        self._rows: list[tuple[np.ndarray, ...]] = []
        self._entries: list[tuple[np.ndarray, ...]] = []

    def add_columns(self, cost: np.ndarray, upper: ArrayLike, whole: bool) -> np.ndarray:
        self._columns.append(np.broadcast_arrays(cost, upper, whole))
        self.column_count += len(cost)
        return np.arange(self.column_count - len(cost), self.column_count)

    def add_rows(self, most: ArrayLike, equal: ArrayLike = False) -> np.ndarray:
        upper = np.asarray(most, float)
        self._rows.append((np.where(equal, upper, -np.inf), upper))
        self.row_count += len(upper)
        return np.arange(self.row_count - len(upper), self.row_count)

    def enter(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Entries on one place add up, as where a stay meets its follow-up. No other entry of their row may come
        between them."""
        self._entries.append(np.broadcast_arrays(rows, columns, values))

    def rows(self) -> Rows:
        lower, upper = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        # numpy sorts 16-bit numbers in linear time.
        order = np.argsort(rows.astype(np.uint16) if self.row_count < 2**16 else rows, kind="stable")
        rows, columns, values = rows[order], columns[order], values[order].astype(float)
        distinct = np.flatnonzero(np.diff(rows, prepend=-1) | np.diff(columns, prepend=-1))
        sums = np.add.reduceat(values, distinct) if len(values) else values
        kept = distinct[sums != 0]
        start = rows[kept].searchsorted(np.arange(self.row_count + 1)).astype(np.int32)
        return Rows(lower, upper, start, columns[kept].astype(np.int32), sums[sums != 0])

    def matrix(self, offset: float) -> Matrix:
        cost, upper, whole = map(np.concatenate, zip(*self._columns, strict=True))
        return Matrix(offset, cost.astype(float), upper.astype(float), whole.astype(np.int32), self.rows())
