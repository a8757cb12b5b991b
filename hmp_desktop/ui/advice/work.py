"""The three long jobs. Each sends, and ends with, a page for the panel."""

from collections.abc import Callable

from hmp_desktop.base.text import _
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.rolling.freeze import with_freeze
from hmp_desktop.advice.advise import Advice, advise
from hmp_desktop.advice.changes import Proposal
from hmp_desktop.advice.costs import limit_costs
from hmp_desktop.advice.repair import repair
from hmp_desktop.advice.trials import prepare
from hmp_desktop.solver.search import Options, Result, ShouldStop
from hmp_desktop.solver.solve import solve
from hmp_desktop.ui.advice.pages import Page, advice_page, costs_page, repair_page

Tell = Callable[[Page], None]


def seconds_for(now: Evaluation) -> float:
    """For one short solve: 1.5 on a depot, up to 8 on a national fleet."""
    return min(max(len(now.plan) / 100, 1.5), 8.0)


def find_repair(now: Evaluation, placed: frozenset[int], tell: Tell, should_stop: ShouldStop) -> Page:
    return repair_page(now, repair(with_freeze(now.model), Options(), placed, None, should_stop), placed)


def find_remedies(now: Evaluation, solved: Result | None, tell: Tell, should_stop: ShouldStop) -> Page:
    """Advice starts from a plan of little excess, so one is solved for unless that has just been done."""
    model = with_freeze(now.model)
    result = solved or solve(model, Options(2 * seconds_for(now)), None, should_stop)
    if result.evaluation.feasible:
        return advice_page(Advice(remedies=(Proposal((), result.evaluation),)), True)
    prepare(now.model, should_stop)
    seconds = 5 * seconds_for(now)
    advice = advise(result.evaluation, seconds, should_stop, lambda first: tell(advice_page(first, False)), result)
    return advice_page(advice, not should_stop())


def find_costs(now: Evaluation, tell: Tell, should_stop: ShouldStop) -> Page:
    costs = limit_costs(
        evaluate(with_freeze(now.model)), seconds_for(now), lambda so_far: tell(costs_page(now, so_far)), should_stop
    )
    if should_stop() and not costs.savings:
        return Page(_("What each limit costs"), (_("Stopped before any limit was priced."),))
    return costs_page(now, costs)
