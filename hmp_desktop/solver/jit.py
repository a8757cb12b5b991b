"""The one place that imports numba, so that its cache folder is chosen first."""

import os
from collections.abc import Callable
from typing import Any

from hmp_desktop.base.paths import user_folder
from hmp_desktop.base.version import __version__

if not os.environ.get("NUMBA_CACHE_DIR"):
    os.environ["NUMBA_CACHE_DIR"] = str(user_folder(f"kernels-{__version__}"))

from numba import njit

# Kernels allocate nothing, so they need no reference counts, which would cost more than a move does.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}

inner = njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
"""For a function that only kernels call."""


def kernel(function: Callable[..., Any]) -> Any:
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder can be written.
        return njit(**_OPTIONS)(function)
