"""Gets jitted kernels ready: compiled once per install, in child processes so that a window stays smooth."""

import contextlib
import hashlib
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path

from hmp_desktop.base import child


class Loader:
    """Runs a function that loads kernels once, on a thread of its own. After an error it runs again."""

    def __init__(self, get_ready: Callable[[], None]) -> None:
        self._get_ready, self._lock = get_ready, threading.Lock()
        self._loading: Future[None] | None = None

    def warm_up(self, should_stop: Callable[[], bool] = bool) -> bool:
        """Wait until the kernels are ready, or False on a stop; the work then goes on. Any thread may call this."""
        with self._lock:
            if self._loading is None or (self._loading.done() and self._loading.exception()):
                self._loading = Future()
                threading.Thread(target=self._load, args=(self._loading,), name="kernels", daemon=True).start()
            loading = self._loading
        while True:
            with contextlib.suppress(TimeoutError):
                loading.result(0.02)
                return True
            if should_stop():
                return False

    def are_ready(self) -> bool:
        return self._loading is not None and self._loading.done() and not self._loading.exception()

    def _load(self, loading: Future[None]) -> None:
        try:
            self._get_ready()
            loading.set_result(None)
        except BaseException as error:
            loading.set_exception(error)


def load(cache_path: str | None, sources: Sequence[str], *calls: Callable[[], object]) -> None:
    """The calls together reach the kernels whose cache this is. Each compiles its own in a process of its own.
    `sources` are the files that are compiled into them, from the package's folder on."""

    def call_kernels() -> None:
        for call in calls:
            _despite_full_disk(call)

    if cache_path is None:
        call_kernels()
        return
    folder = Path(cache_path)
    record = folder / f"fingerprint-{sys.implementation.cache_tag}"
    # Damaged machine code could end the process, so nothing is loaded that is not as it was left.
    if _read(record) != _fingerprint(folder, sources):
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
        if _read(record) != (fingerprint := _fingerprint(folder, sources)):
            record.write_bytes(fingerprint)


def _despite_full_disk(call: Callable[[], object]) -> None:
    """On a full disk, a kernel is compiled and then fails to be saved. It works from then on."""
    for _kernel in range(10):
        with contextlib.suppress(OSError):
            call()
            return


def _compile_elsewhere(call_kernels: Callable[[], object]) -> None:
    """If that fails, this process compiles."""
    with contextlib.suppress(Exception):
        child.run(call_kernels)
    child.end_kept()


def _cached(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"*.py{sys.version_info.major}{sys.version_info.minor}*.nb[ic]"))


def _fingerprint(folder: Path, sources: Sequence[str]) -> bytes:
    """Of the cache and of all that is compiled into it. numba itself sees only a change in a kernel's own file."""
    files = (Path(__file__).parents[1] / name for name in ("base/jit.py", "model/arrays.py", *sources))
    return hashlib.sha256(b"".join(map(_read, [*files, *_cached(folder)]))).hexdigest().encode()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _clear(folder: Path) -> None:
    for path in _cached(folder):
        with contextlib.suppress(OSError):
            path.unlink()
