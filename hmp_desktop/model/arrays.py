"""The array types of the model, and small functions on them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Array = Any
"""An array inside a kernel, an array of records, or one record."""

Stretches = tuple[tuple[int, int], ...]
"""Days in order, each stretch as its first day and the day after its last. No two touch."""

NO_LIMIT = 1_000_000_000
"""The room on a day when a limit does not hold, and the end of a period that has none."""


def record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def frozen(values: object, dtype: type = np.int64) -> np.ndarray:
    """A read-only array, which threads can share."""
    array: np.ndarray = np.ascontiguousarray(values, dtype)
    array.flags.writeable = False
    return array


def runs(flags: np.ndarray) -> list[tuple[int, int]]:
    """Each stretch of true days, as its first day and the day after its last."""
    edges = np.flatnonzero(np.diff(flags.astype(np.int8), prepend=0, append=0)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def merged(stretches: Iterable[tuple[int, int]]) -> Stretches:
    """The days of these, which may be empty, overlap and come in any order."""
    found: list[tuple[int, int]] = []
    for first, stop in sorted(stretches):
        if found and first <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], stop)
        elif first < stop:
            found.append((first, stop))
    return tuple(found)


def ranges(counts: Ints) -> tuple[Ints, Ints]:
    """Number the items of groups of these sizes. For [2, 3]: the groups 0 0 1 1 1, and the places 0 1 0 1 2."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (counts.cumsum() - counts)[group]
