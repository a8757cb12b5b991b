"""Gets the jitted kernels ready: compiled once per install, in a child process so that a window stays smooth."""

import contextlib
import hashlib
import importlib
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

from hmp_desktop.base import child
from hmp_desktop.solver.search import ShouldStop

_lock = threading.Lock()
_loading: Future[None] | None = None


def warm_up(should_stop: ShouldStop | None = None) -> bool:
    """Wait until the kernels are ready, or False on a stop; the work then goes on. Any thread may call this."""
    global _loading
    with _lock:
        if _loading is None or (_loading.done() and _loading.exception()):
            _loading = Future()
            threading.Thread(target=_get_ready, args=(_loading,), name="kernels", daemon=True).start()
        loading = _loading
    while True:
        with contextlib.suppress(TimeoutError):
            loading.result(0.02)
            return True
        if should_stop and should_stop():
            return False


def are_ready() -> bool:
    return _loading is not None and _loading.done() and not _loading.exception()


def load(cache_path: str | None, call_kernels: Callable[[], object]) -> None:
    """`call_kernels` calls the kernels whose cache this is."""
    if cache_path is None:
        call_kernels()
        return
    folder = Path(cache_path)
    record = folder / f"fingerprint-{sys.implementation.cache_tag}"
    # Damaged machine code could end the process, so nothing is loaded that is not as it was left.
    if _read(record) != _fingerprint(folder):
        _clear(folder)
        _compile_elsewhere()
    try:
        call_kernels()
    except Exception:
        _clear(folder)
        call_kernels()
    with contextlib.suppress(OSError):
        if _read(record) != (fingerprint := _fingerprint(folder)):
            record.write_bytes(fingerprint)


def _get_ready(loading: Future[None]) -> None:
    try:
        from hmp_desktop.solver.anneal.moves import anneal

        load(anneal.stats.cache_path, _call_every_kernel)
        importlib.import_module("hmp_desktop.solver.workers.methods")
        loading.set_result(None)
    except BaseException as error:
        loading.set_exception(error)


def _compile_elsewhere() -> None:
    """If that fails, this process compiles."""
    with contextlib.suppress(Exception):
        child.run(_call_every_kernel)
    child.end_kept()


def _call_every_kernel() -> None:
    from hmp_desktop.solver.anneal.first_calls import call_every_kernel

    call_every_kernel()


def _cached(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"*.py{sys.version_info.major}{sys.version_info.minor}*.nb[ic]"))


def _fingerprint(folder: Path) -> bytes:
    """Of the cache and of all that is compiled into it. numba itself sees only a change in a kernel's own file."""
    here = Path(__file__).parent
    jitted = [path for path in sorted((here / "anneal").glob("*.py")) if b"solver.jit import" in _read(path)]
    return hashlib.sha256(b"".join(map(_read, [here / "layout.py", *jitted, *_cached(folder)]))).hexdigest().encode()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _clear(folder: Path) -> None:
    for path in _cached(folder):
        with contextlib.suppress(OSError):
            path.unlink()
