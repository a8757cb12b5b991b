"""The two long jobs. Each sends, and ends with, a page for the panel."""

from collections.abc import Callable

from hmp_desktop.advice.advise import Advice, advise
from hmp_desktop.advice.changes import Proposal
from hmp_desktop.advice.costs import limit_costs
from hmp_desktop.advice.trials import seconds_for_a_trial
from hmp_desktop.base.text import _
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.planning.budget import seconds_budget
from hmp_desktop.planning.replanning import move_penalty
from hmp_desktop.planning.traffic import search_with_traffic
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.search import Result, ShouldStop
from hmp_desktop.ui.advice.pages import AdvicePage, advice_page, costs_page

Tell = Callable[[AdvicePage], None]


def find_remedies(
    now: Evaluation, shown: Evaluation, solved: Result | None, tell: Tell, should_stop: ShouldStop
) -> AdvicePage:
    """Advice starts from a plan of little excess, so one is solved for unless that has just been done. A remedy's plan
    keeps the dates that stand where it can."""
    seconds, penalty = seconds_for_a_trial(now), move_penalty(now.model)
    warm_up(should_stop)
    result = solved or search_with_traffic(seconds_budget(4 * seconds, should_stop), now.model, shown.plan, penalty)
    if result.evaluation.feasible:
        return advice_page(now, Advice(remedies=(Proposal((), result.evaluation),)), finished=True)

    def tell_conflicts(advice: Advice) -> None:
        tell(advice_page(now, advice, finished=False))

    advice = advise(result.evaluation, min(20 * seconds, 60), should_stop, tell_conflicts, result, penalty)
    return advice_page(now, advice, finished=not should_stop())


def find_costs(now: Evaluation, tell: Tell, should_stop: ShouldStop) -> AdvicePage:
    seconds = max(seconds_for_a_trial(now), 1.5)
    warm_up(should_stop)
    costs = limit_costs(now, seconds, lambda so_far: tell(costs_page(now, so_far)), should_stop)
    if should_stop() and not costs.savings:
        return AdvicePage(_("What each limit costs"), (_("Stopped before any limit was priced."),))
    return costs_page(now, costs)
