"""The one place that imports numba, so that its cache folder is chosen first."""

import os
from collections.abc import Callable
from typing import Any

from hmp_desktop.base.paths import user_folder
from hmp_desktop.base.version import __version__

if not os.environ.get("NUMBA_CACHE_DIR"):
    os.environ["NUMBA_CACHE_DIR"] = str(user_folder(f"kernels-{__version__}"))

import numpy as np
from numba import njit

# Kernels allocate nothing, so they need no reference counts, which would cost more than a move does.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}

U = np.uint64
"""Indexes are made unsigned, so that numba does not check for those that count from the end."""
int64: Any = np.int64
"""Gives a number the one type of integer for which the kernels are compiled."""

inner = njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
"""For a function that only kernels call."""


def kernel(function: Callable[..., Any]) -> Any:
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder can be written.
        return njit(**_OPTIONS)(function)


@inner
def scrambled(bits: Any) -> Any:
    """The last step of SplitMix64."""
    bits = (bits ^ (bits >> U(30))) * U(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> U(27))) * U(0x94D049BB133111EB)
    return bits ^ (bits >> U(31))


@inner
def random_bits(seed: Any) -> Any:
    """`seed` is an array of one unsigned number, which this moves on."""
    seed[0] += U(0x9E3779B97F4A7C15)
    return scrambled(seed[0])


@inner
def below(bits: Any, count: int) -> int:
    """A random number, from the top 20 bits."""
    return int64(((bits >> U(44)) * U(count)) >> U(20))
