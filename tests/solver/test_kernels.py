"""The kernels' cache. numba reads its settings once, so some tests start an interpreter of their own."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from hmp_desktop import __version__
from hmp_desktop.base import jit, kernel_cache
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.solver import kernels
from tests.solver.tiny_fleets import tiny_model

ROOT = Path(__file__).parents[2]

SOLVE_IN_EVERY_WAY = """
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.solver.search import SearchParameters, fewest_moves_from
from hmp_desktop.solver.solve import solve
from tests.solver.tiny_fleets import any_tiny_model
from tests.solver.tiny_chains import tiny_model
for seed in range(40):
    model = any_tiny_model(seed) if seed < 20 else tiny_model(seed, trains=3)
    penalty = fewest_moves_from(evaluate(model).plan) if seed % 3 else None
    solve(model, SearchParameters(method="anneal", iterations=10), penalty=penalty)
    solve(model, SearchParameters(method="paper", iterations=2))
print("solved")
"""


def python(code, **settings):
    environment = {name: value for name, value in {**os.environ, **settings}.items() if value is not None}
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_the_kernels_keep_within_their_arrays_and_are_cached_for_this_user_and_version(home):
    assert python(SOLVE_IN_EVERY_WAY, NUMBA_CACHE_DIR=None, NUMBA_BOUNDSCHECK="1") == ["solved"]
    cached = {path.name.split("-")[0] for path in (home / f"kernels-{__version__}").glob("*/*.nbi")}
    assert cached >= {"moves.anneal", "paths.cheapest", "moves.metropolis"}


def test_importing_the_solver_loads_nothing_heavy():
    code = "import sys, hmp_desktop.planning.plan; print(*sys.modules)"
    assert not {"numba", "highspy"} & set(python(code))


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """toy() is a small kernel as a new process would see it, got ready through its cache."""
    source = tmp_path / "toy.py"
    source.write_text("def double(number):\n    return 2 * number\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "toy", raising=False)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(kernel_cache, "_compile_elsewhere", lambda call_kernels: None)

    def ready():
        double = jit.kernel(__import__("toy").double)
        kernel_cache.load(double.stats.cache_path, (), lambda: double(1))
        assert double(21) == 42
        return double.stats

    return ready


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_made_anew(toy, ending):
    assert not toy().cache_hits
    stats = toy()
    assert stats.cache_hits
    (path,) = Path(stats.cache_path).glob(f"*.{ending}")
    path.write_bytes(path.read_bytes()[:40])
    assert not toy().cache_hits
    assert toy().cache_hits


def test_kernels_work_where_no_folder_can_be_written(toy, monkeypatch):
    def refuse(self):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    assert toy().cache_path is None


def test_a_stop_is_heard_while_the_kernels_compile_and_two_callers_share_the_work(monkeypatch):
    may_end, loads = threading.Event(), []
    monkeypatch.setattr(kernels._loader, "_loading", None)
    monkeypatch.setattr(kernel_cache, "load", lambda *_: loads.append(may_end.wait()))
    other = threading.Thread(target=kernels.warm_up)
    other.start()
    seen = []
    result = plan(tiny_model(0), Request(), seen.append, lambda: True)
    may_end.set()
    other.join()
    assert result.stopped and [progress.stage for progress in seen] == ["preparing"]
    assert kernels.are_ready() and len(loads) == 1
