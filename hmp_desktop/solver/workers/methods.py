"""Who does what, on how many threads, in each method that anneals."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hmp_desktop.solver.anneal.paper import PaperAnnealer, betas_of
from hmp_desktop.solver.threads import Worker, cores
from hmp_desktop.solver.workers.annealer import Annealer
from hmp_desktop.solver.workers.polisher import Polisher
from hmp_desktop.solver.workers.pricer import Pricer
from hmp_desktop.solver.workers.prover import Prover
from hmp_desktop.solver.workers.state import SharedSearchState

_TRIAL_SECONDS, _TRIAL_SHARE = 0.4, 0.15
"""The whole tree has the longer of these to itself, and keeps its thread if by then it has closed this much:"""
_PROMISING = 0.4
_HOPEFUL_SHARE, _FAINT_SHARE = 20.0, 0.3
"""Of the whole tree, where each other task has 1."""
_SECONDS_IF_IDLE = 0.1
_MOVES_A_TURN = 10_000
"""The least work that a turn counts as."""


def workers_of(state: SharedSearchState) -> list[Worker]:
    """A search by iterations has one worker, since threads would meet in another order on every run."""
    seeds, repeatable = np.random.SeedSequence(state.parameters.seed % 2**64), state.clock.counts_work
    if state.parameters.method == "paper":
        return [partial(_follow_the_paper, state, seed) for seed in seeds.spawn(1 if repeatable else cores())]
    pricer = Pricer(state)
    annealers = [Annealer(state, pricer, seed) for seed in seeds.spawn(1 if repeatable else max(cores(), 2))]
    state.watched += [annealer.chain for annealer in annealers]
    turns = _ExactTurns(state, Prover(state, pricer), Polisher(state, pricer, seeds.spawn(1)[0]), annealers[-1])
    if repeatable:
        return [partial(_do_everything, state, pricer, annealers[0], turns)]
    annealing = [partial(_anneal, state, pricer, annealer) for annealer in annealers[:-1]]
    return [*annealing, partial(_price_and_prove, state, pricer, annealers[-1], turns)]


class _ExactTurns:
    """Shares one worker among the whole tree, the slices and annealing. The task furthest behind goes next."""

    def __init__(self, state: SharedSearchState, prover: Prover, polisher: Polisher, annealer: Annealer) -> None:
        self._state, self._prover = state, prover
        others = polisher.recombine, polisher.search_slice, annealer.step
        self._had: dict[Callable[[], object], float] = dict.fromkeys(others, _TRIAL_SECONDS / _HOPEFUL_SHARE)
        self._had[prover.grow_whole] = 0.0
        self._trial = max(_TRIAL_SECONDS, _TRIAL_SHARE * state.allowance)

    def step(self) -> None:
        clock, prover = self._state.clock, self._prover
        task, began = min(self._had, key=self._had.__getitem__), clock.spent
        idle = task() is False
        clock.count(_MOVES_A_TURN)
        spent = _SECONDS_IF_IDLE if idle else clock.spent - began
        if task == prover.grow_whole:
            self._trial -= spent
            spent /= _HOPEFUL_SHARE if self._trial > 0 or prover.closed > _PROMISING else _FAINT_SHARE
        self._had[task] += spent


def _anneal(state: SharedSearchState, pricer: Pricer, annealer: Annealer) -> None:
    annealer.make_first_plan()
    pricer.ready.wait()
    while not state.over():
        annealer.step()


def _price_and_prove(state: SharedSearchState, pricer: Pricer, annealer: Annealer, turns: _ExactTurns) -> None:
    pricer.find_prices()
    pricer.tighten_bound()
    while not state.over():
        if state.parameters.method == "auto" and state.elite:
            turns.step()
        else:
            annealer.step()


def _do_everything(state: SharedSearchState, pricer: Pricer, annealer: Annealer, turns: _ExactTurns) -> None:
    """The work of the two workers above, in turn."""
    annealer.make_first_plan()
    pricer.find_prices()
    pricer.tighten_bound()
    spent_annealing = 0.0
    while not state.over():
        began = state.clock.spent
        if state.parameters.method == "auto" and 2 * spent_annealing > began and not state.exact_search_is_over():
            turns.step()
        else:
            annealer.step()
            spent_annealing += state.clock.spent - began


def _follow_the_paper(state: SharedSearchState, seed: np.random.SeedSequence) -> None:
    problem, parameters = state.problem, state.parameters.paper
    betas = betas_of(state.table.model.limits, parameters, problem.day_km)
    annealer = PaperAnnealer(problem, state.start, parameters, betas, int(seed.generate_state(1, np.uint64)[0]))
    state.watched.append(annealer)
    moves_before = 0

    def pause() -> bool:
        nonlocal moves_before
        state.clock.count(annealer.moves - moves_before)
        moves_before = annealer.moves
        if annealer.best_rank < state.best.rank:
            state.offer(annealer.walk.best)
        return state.over()

    annealer.run(pause, state.clock.most_moves)
