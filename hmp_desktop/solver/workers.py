"""Who does what, on how many threads."""

import os
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from hmp_desktop.solver.annealer import Annealer
from hmp_desktop.solver.bound import Bounds
from hmp_desktop.solver.exact import Polisher, Prover
from hmp_desktop.solver.paper import PaperAnnealer
from hmp_desktop.solver.search import OnProgress, ShouldStop
from hmp_desktop.solver.state import SearchState

Worker = Callable[[], None]

_SECONDS_A_REPORT, _SECONDS_A_LOOK = 0.1, 0.01
_MOST_THREADS = 8
"""More would mostly wait for the interpreter's lock, and make a window wait with them."""
_MOST_CELLS_ON_ALL_THREADS = 4_000_000
"""Each annealer has its own copy of the cells."""
_TRIAL_SECONDS, _TRIAL_SHARE = 0.4, 0.15
"""The whole tree has the longer of these to itself, and keeps its thread if by then it has closed this much:"""
_PROMISING = 0.4
_HOPEFUL_SHARE, _FAINT_SHARE = 20.0, 0.3
"""Of the whole tree, where each other task has 1."""
_SECONDS_IF_IDLE = 0.1
_MOVES_A_TURN = 10_000
"""The least work that a turn counts as."""


def run_workers(state: SearchState, on_progress: OnProgress, should_stop: ShouldStop) -> None:
    """Run each worker on a thread of its own until all return. The callbacks are called on this thread."""
    errors: list[BaseException] = []

    def work(worker: Worker) -> None:
        try:
            worker()
        except BaseException as error:
            errors.append(error)
            state.end()

    threads = [threading.Thread(target=work, args=(each,), name="search", daemon=True) for each in _workers(state)]
    for thread in threads:
        thread.start()
    try:
        reported = 0.0
        while working := [thread for thread in threads if thread.is_alive()]:
            if not state.over() and should_stop():
                state.stopped = True
                state.end()
            if state.clock.seconds >= reported + _SECONDS_A_REPORT:
                on_progress(state.progress())
                reported = state.clock.seconds
            working[0].join(_SECONDS_A_LOOK)
    finally:
        state.end()
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]
    on_progress(state.progress())


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _threads(state: SearchState) -> int:
    """A search by iterations has one, since threads would meet in another order on every run."""
    most = min(_MOST_THREADS, _MOST_CELLS_ON_ALL_THREADS // len(state.table.room))
    return 1 if state.clock.counts_work else max(min(cores(), most), 2)


def _workers(state: SearchState) -> list[Worker]:
    *seeds, polishing_seed = np.random.SeedSequence(state.parameters.seed % 2**64).spawn(_threads(state) + 1)
    bounds = Bounds(state)
    if state.parameters.goal == "bound":
        return [partial(_bound_alone, state, bounds)]
    if state.parameters.method == "paper":
        return [partial(_follow_the_paper, state, seed) for seed in seeds]
    annealers = [Annealer(state, bounds, seed) for seed in seeds]
    state.walkers += [annealer.walker for annealer in annealers]
    turns = _Turns(state, bounds, Polisher(state, bounds, polishing_seed), annealers[-1])
    if state.clock.counts_work:
        return [partial(_do_everything, state, bounds, annealers[0], turns)]
    annealing = [partial(_anneal, state, bounds, annealer) for annealer in annealers[:-1]]
    return [*annealing, partial(_price_and_prove, state, bounds, turns, len(annealers))]


class _Turns:
    """Shares one worker among the whole tree, the slices and annealing. The task furthest behind goes next."""

    def __init__(self, state: SearchState, bounds: Bounds, polisher: Polisher, annealer: Annealer) -> None:
        self._state, self._bounds, self._annealer, self._prover = state, bounds, annealer, Prover(state, bounds)
        self._proving = self._prover.ask_highs if state.parameters.method == "exact" else self._prover.grow_tree
        others = polisher.recombine, polisher.search_slice, annealer.step
        self._had: dict[Callable[[], object], float] = dict.fromkeys(others, _TRIAL_SECONDS / _HOPEFUL_SHARE)
        self._had[self._proving] = 0.0
        self._trial = max(_TRIAL_SECONDS, _TRIAL_SHARE * state.clock.allowance)

    def step(self) -> None:
        state, clock = self._state, self._state.clock
        if self._bounds.is_in_doubt:
            return self._bounds.bound_excess()
        if state.parameters.method == "anneal" or not state.elite or clock.exact_share_is_spent:
            return self._annealer.step()
        task, began = min(self._had, key=self._had.__getitem__), clock.spent
        idle = task() is False
        clock.count(_MOVES_A_TURN)
        spent = clock.spent - began + idle * _SECONDS_IF_IDLE
        if task == self._proving:
            self._trial -= spent
            is_hopeful = self._trial > 0 or self._prover.closed > _PROMISING or state.parameters.method == "exact"
            spent /= _HOPEFUL_SHARE if is_hopeful else _FAINT_SHARE
        self._had[task] += spent


def _anneal(state: SearchState, bounds: Bounds, annealer: Annealer) -> None:
    annealer.make_first_plan()
    # Until there are prices, the cores are better spent on finding them.
    bounds.guided.wait()
    while not state.over():
        annealer.step()


def _price_and_prove(state: SearchState, bounds: Bounds, turns: _Turns, threads: int) -> None:
    bounds.find_prices(threads)
    bounds.tighten()
    while not state.over():
        turns.step()


def _do_everything(state: SearchState, bounds: Bounds, annealer: Annealer, turns: _Turns) -> None:
    """The work of the two workers above, in turn. A plan and a bound come before the first iteration."""
    with state.clock.not_counting():
        annealer.make_first_plan()
        bounds.find_prices(1)
        bounds.tighten(slice(None if bounds.of_km.is_listed else 1))
    if not bounds.of_km.is_listed and not state.over():
        annealer.step()
        bounds.tighten(slice(1, None))
    spent = {annealer.step: 0.0, turns.step: 0.0}
    while not state.over():
        task, began = min(spent, key=spent.__getitem__), state.clock.spent
        task()
        spent[task] += state.clock.spent - began


def _bound_alone(state: SearchState, bounds: Bounds) -> None:
    bounds.find_prices(1)
    bounds.tighten()
    if state.best.rank.limit_excess and not state.over():
        bounds.bound_excess()


def _follow_the_paper(state: SearchState, seed: np.random.SeedSequence) -> None:
    annealer = PaperAnnealer(state.table, state.start.options, state.parameters.paper, int(seed.generate_state(1)[0]))
    state.walkers.append(annealer)

    def pause(moves: int) -> bool:
        state.clock.count(moves)
        if annealer.best_rank < state.best.rank:
            state.offer(annealer.best.options)
        return state.over()

    annealer.cool(pause)
