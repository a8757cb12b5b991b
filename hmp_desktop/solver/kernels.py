"""Gets the jitted kernels ready: compiled once per install, in child processes so that a window stays smooth."""

import contextlib
import hashlib
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from hmp_desktop.base import child
from hmp_desktop.model import arrays
from hmp_desktop.model.model import build_model
from hmp_desktop.project.rows import FleetRow, Project, Rule, Settings
from hmp_desktop.solver.search import PaperParameters, ShouldStop

if TYPE_CHECKING:
    from hmp_desktop.solver.table import Table

_COMPILED_IN = ("jit.py", "layout.py", "links.py", "moves.py", "paths.py")

_lock = threading.Lock()
_loading: Future[None] | None = None


def warm_up(should_stop: ShouldStop = bool) -> bool:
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
        if should_stop():
            return False


def are_ready() -> bool:
    return _loading is not None and _loading.done() and not _loading.exception()


def load(cache_path: str | None, *calls: Callable[[], object]) -> None:
    """The calls together reach the kernels whose cache this is. Each compiles its own in a process of its own."""

    def call_kernels() -> None:
        for call in calls:
            _despite_full_disk(call)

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


def _get_ready(loading: Future[None]) -> None:
    try:
        from hmp_desktop.solver import moves, workers  # noqa: F401 (so that no search waits for an import)

        load(moves.anneal.stats.cache_path, _call_annealers, _call_paths)
        loading.set_result(None)
    except BaseException as error:
        loading.set_exception(error)


def _one_train() -> tuple["Table", arrays.Ints]:
    from hmp_desktop.solver.build import build_table

    day = date(2030, 1, 1)
    fleet = (FleetRow(name="A", type="A", daily_km=1, level="III", next_level="III", due_date=day),)
    rule = Rule(type="*", level="III", interval_km=9, early_km=1, late_km=2, service_days=1)
    settings = Settings(plan_start=day, plan_end=day + timedelta(1), normal_rate=1, deliveries_per_day=1)
    return build_table(build_model(Project(fleet=fleet, rules=(rule,), settings=settings)), {})


def _call_annealers() -> None:
    from hmp_desktop.solver.walker import Cooling, Run, Walker

    table, options = _one_train()
    walker = Walker(table, 0)
    walker.stand_on(options)
    walker.run(Run(Cooling((1, 1), (1, 1), (1, 1)), 1, 1, 1), table.movable, bool)


def _call_paths() -> None:
    from hmp_desktop.solver.chains import ChainFinder
    from hmp_desktop.solver.paper import PaperAnnealer

    table, options = _one_train()
    if chains := ChainFinder(table).every_chain(100, bool):
        chains.soft_minimum(np.zeros(len(table.room)), 1)
    PaperAnnealer(table, options, PaperParameters(), 0)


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


def _fingerprint(folder: Path) -> bytes:
    """Of the cache and of all that is compiled into it. numba itself sees only a change in a kernel's own file."""
    sources = [Path(arrays.__file__), *(Path(__file__).with_name(name) for name in _COMPILED_IN)]
    return hashlib.sha256(b"".join(map(_read, [*sources, *_cached(folder)]))).hexdigest().encode()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _clear(folder: Path) -> None:
    for path in _cached(folder):
        with contextlib.suppress(OSError):
            path.unlink()
