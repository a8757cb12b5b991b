"""The best plan by rank: least firm excess, then least excess, then fewest days outside windows, then least cost, each
held while the next is solved. One weighted sum would take one solve, but would drown a km in HiGHS's tolerances."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hmp_desktop.domain.arrays import Ints
from hmp_desktop.solver.exact.program import program_for_part
from hmp_desktop.solver.exact.solving import MipOutcome, solve_mip
from hmp_desktop.solver.layout import EXCESS
from hmp_desktop.solver.proofs import NO_EXCESS, ProvedBounds
from hmp_desktop.solver.reduced import ReducedProblem
from hmp_desktop.solver.search import ShouldStop
from hmp_desktop.solver.subset import all_options


@dataclass(frozen=True, eq=False)
class RankedOutcome:
    chosen: Ints
    rank: tuple[int, ...]
    """As ReducedProblem.rank, with the further costs before the last part. Those too count from their least."""
    bounds: ProvedBounds

    @property
    def proved(self) -> bool:
        return self.bounds.open_part(self.rank) is None


def solve_ranked(
    problem: ReducedProblem,
    seconds: float,
    should_stop: ShouldStop | None = None,
    *,
    start: Ints | None = None,
    before_cost: Sequence[Ints] = (),
    on_news: Callable[[RankedOutcome], None] | None = None,
    most_nodes: int | None = None,
) -> RankedOutcome:
    """Never worse than the start. `before_cost` are further whole costs of each option, such as 1 for a move, that
    rank after the windows. With `most_nodes` for each solve and infinite seconds, the outcome is always the same."""
    costs = [problem.tables.waits, *map(problem.above_least, before_cost), problem.tables.costs]
    start = all_options(problem).cheapest(costs[0]) if start is None else start
    search = _RankedSearch(problem, costs, start, time.monotonic() + seconds, should_stop, on_news, most_nodes)
    search.run()
    return search.outcome()


class _RankedSearch:
    def __init__(
        self,
        problem: ReducedProblem,
        costs: list[Ints],
        start: Ints,
        deadline: float,
        should_stop: ShouldStop | None,
        on_news: Callable[[RankedOutcome], None] | None,
        most_nodes: int | None,
    ) -> None:
        self._problem, self._costs, self._most_nodes = problem, costs, most_nodes
        self._deadline, self._should_stop, self._on_news = deadline, should_stop, on_news
        self._best, self._best_rank = start, self._rank(start)
        self._bounds = ProvedBounds()

    def outcome(self) -> RankedOutcome:
        return RankedOutcome(self._best, self._best_rank, ProvedBounds(dict(self._bounds.known)))

    def run(self) -> None:
        last, tried = len(self._best_rank) - 1, None
        if self._best_rank[EXCESS] and not self._over():
            # Most fleets fit, so first ask for no excess: that program is far easier.
            first_cost = next((at for at, cost in enumerate(self._costs) if cost.any()), 0)
            tried = NO_EXCESS + (0,) * first_cost
            self._solve(tried, share=0.7)
        for part in range(last + 1):
            most = self._best_rank[:part]
            if most != tried and not self._is_settled(most) and not self._over():
                self._solve(most, share=1.0 if part == last else 0.8 if part <= EXCESS else 0.6)

    def _solve(self, most: tuple[int, ...], share: float) -> None:
        """A share of the time left keeps some for the later parts, but the last part may use it all."""
        seen = None

        def hear(outcome: MipOutcome) -> None:
            nonlocal seen
            if outcome.chosen is not None and outcome.chosen is not seen:
                seen = outcome.chosen
                if (rank := self._rank(seen)) < self._best_rank:
                    self._best, self._best_rank = seen, rank
            if outcome.whole_bound is not None:
                self._bounds.prove(most, outcome.whole_bound)
            elif outcome.bound == math.inf and self._best_rank[: len(most)] > most:
                self._bounds.prove_nothing_fits()
            if self._on_news:
                self._on_news(self.outcome())

        seconds = self._deadline - time.monotonic()
        give_up = time.monotonic() + share * seconds

        def stop() -> bool:
            # When a stop reaches HiGHS is a matter of luck, so a repeatable solve asks for none.
            settled = self._most_nodes is None and self._is_settled(most)
            is_last = len(most) == len(self._best_rank) - 1 and seen is not None
            return self._over() or settled or (time.monotonic() > give_up and not is_last)

        program = program_for_part(all_options(self._problem), most, self._costs)
        settings = {} if self._most_nodes is None else {"mip_max_nodes": min(self._most_nodes, 2**31 - 1)}
        hear(solve_mip(program, seconds, stop, start=self._best, on_news=hear, settings=settings))

    def _is_settled(self, most: tuple[int, ...]) -> bool:
        return self._best_rank[: len(most) + 1] <= (*most, self._bounds.least(most))

    def _over(self) -> bool:
        return time.monotonic() >= self._deadline or bool(self._should_stop and self._should_stop())

    def _rank(self, chosen: Ints) -> tuple[int, ...]:
        return *self._problem.rank(chosen)[: EXCESS + 1], *(int(cost[chosen].sum()) for cost in self._costs)
