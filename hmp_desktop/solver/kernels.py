"""Gets the jitted kernels ready: compiled once per install, in a child process so that a window stays smooth."""

import contextlib
import hashlib
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Literal, get_args

from hmp_desktop.base import child
from hmp_desktop.solver.search import ShouldStop

Package = Literal["anneal", "chains"]
"""Of kernels: those for one visit of each train, and those for plans of several years. Each has its own cache."""

_lock = threading.Lock()
_loading: dict[Package, Future[None]] = {}


def warm_up(should_stop: ShouldStop | None = None, only: Package | None = None) -> bool:
    """Wait until the kernels are ready, or False on a stop; the work then goes on. Any thread may call this."""
    return all(_wait_for(package, should_stop) for package in ([only] if only else get_args(Package)))


def are_ready(package: Package) -> bool:
    loading = _loading.get(package)
    return loading is not None and loading.done() and not loading.exception()


def _wait_for(package: Package, should_stop: ShouldStop | None) -> bool:
    with _lock:
        loading = _loading.get(package)
        if loading is None or (loading.done() and loading.exception()):
            loading = _loading[package] = Future()
            threading.Thread(target=_get_ready, args=(package, loading), name="kernels", daemon=True).start()
    while True:
        with contextlib.suppress(TimeoutError):
            loading.result(0.02)
            return True
        if should_stop and should_stop():
            return False


def load(cache_path: str | None, *calls: Callable[[], object]) -> None:
    """The calls together reach the kernels whose cache this is. Each compiles its own in a process of its own."""

    def call_kernels() -> None:
        for call in calls:
            call()

    if cache_path is None:
        call_kernels()
        return
    folder = Path(cache_path)
    record = folder / f"fingerprint-{sys.implementation.cache_tag}"
    # Damaged machine code could end the process, so nothing is loaded that is not as it was left.
    if _read(record) != _fingerprint(folder):
        _clear(folder)
        compilers = [threading.Thread(target=_compile_elsewhere, args=(call,), daemon=True) for call in calls]
        for thread in compilers:
            thread.start()
        for thread in compilers:
            thread.join()
    try:
        call_kernels()
    except Exception:
        _clear(folder)
        call_kernels()
    with contextlib.suppress(OSError):
        if _read(record) != (fingerprint := _fingerprint(folder)):
            record.write_bytes(fingerprint)


def _get_ready(package: Package, loading: Future[None]) -> None:
    try:
        if package == "anneal":
            from hmp_desktop.solver.anneal import first_calls, moves
            from hmp_desktop.solver.workers import methods  # noqa: F401 (so that no search waits for it)

            load(moves.anneal.stats.cache_path, first_calls.call_every_kernel)
        else:
            from hmp_desktop.solver.chains.first_calls import call_annealer, call_paths
            from hmp_desktop.solver.chains.moves import anneal

            load(anneal.stats.cache_path, call_annealer, call_paths)
        loading.set_result(None)
    except BaseException as error:
        loading.set_exception(error)


def _compile_elsewhere(call_kernels: Callable[[], object]) -> None:
    """If that fails, this process compiles."""
    with contextlib.suppress(Exception):
        child.run(call_kernels)
    child.end_kept()


def _cached(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"*.py{sys.version_info.major}{sys.version_info.minor}*.nb[ic]"))


def _fingerprint(folder: Path) -> bytes:
    """Of the cache and of all that is compiled into it. numba itself sees only a change in a kernel's own file."""
    here = Path(__file__).parent
    sources = [path for package in get_args(Package) for path in sorted((here / package).glob("*.py"))]
    jitted = [path for path in sources if b"solver.jit import" in _read(path)]
    layouts = [here / "layout.py", here / "chains" / "layout.py"]
    return hashlib.sha256(b"".join(map(_read, [*layouts, *jitted, *_cached(folder)]))).hexdigest().encode()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _clear(folder: Path) -> None:
    for path in _cached(folder):
        with contextlib.suppress(OSError):
            path.unlink()
