"""What the Advice section says about each kind of answer, and the two long jobs that send those pages."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from hmp_desktop.base.text import _
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.prices import caution_scale
from hmp_desktop.model.visits import VisitId
from hmp_desktop.planning.advice import wording
from hmp_desktop.planning.advice.advise import Advice, advise
from hmp_desktop.planning.advice.changes import Proposal
from hmp_desktop.planning.advice.costs import Costs, limit_costs
from hmp_desktop.planning.advice.trials import seconds_for_a_trial
from hmp_desktop.planning.budget import seconds_budget
from hmp_desktop.planning.replanning import move_penalty
from hmp_desktop.planning.traffic import search_with_traffic
from hmp_desktop.project.rows import Project
from hmp_desktop.report.changes import left_approval_text
from hmp_desktop.report.wording import km_text, trains_text, unused_km
from hmp_desktop.solver.kernels import warm_up
from hmp_desktop.solver.search import Result, ShouldStop


@dataclass(frozen=True, eq=False)
class Suggestion:
    """Something that can be previewed, and applied as one undo step."""

    text: str
    preview_text: str
    step_name: str
    proposal: Proposal
    project: Project


@dataclass(frozen=True, eq=False)
class AdvicePage:
    title: str
    paragraphs: tuple[str, ...] = ()
    suggestions: tuple[Suggestion, ...] = ()
    visits: frozenset[VisitId] = frozenset()
    """Those that the text is about."""


def advice_page(now: Evaluation, advice: Advice, finished: bool) -> AdvicePage:
    paragraphs = wording.cause_lines(advice, now.model.project)
    if not paragraphs:
        paragraphs.append(_("A plan fits within the limits as they are."))
    if not finished and not advice.remedies:
        paragraphs.append(_("Looking for remedies…"))
    elif not advice.remedies:
        paragraphs.append(_("No change of a limit or a pin was found that would help."))
    step_name = _("Apply a remedy")
    suggestions = (_suggestion(now, wording.remedy_as_list(each), step_name, each) for each in advice.remedies)
    title = _("Why no plan fits") if advice.reasons else _("Remedies")
    visits = frozenset(visit for reason in advice.reasons for visit in reason.visits)
    return AdvicePage(title, tuple(paragraphs), tuple(suggestions), visits)


def costs_page(now: Evaluation, costs: Costs) -> AdvicePage:
    title, today = _("What each limit costs"), costs.today
    if today.limit_excess:
        return AdvicePage(title, (_("No plan was found that keeps today's limits."),))
    paragraphs = [_("The costliest limits were each tried with one more place. Savings do not add up.")]
    if costs.finished and not costs.savings:
        paragraphs = [_("One more place was not found to save km on any limit.")]
    proposals = [each.proposal for each in costs.savings]
    if caution_scale(now.model.terms.settings):
        # Their plans would take the slack out of the one that stands, so only the limit changes.
        proposals = [replace(each, evaluation=evaluate(each.evaluation.model)) for each in proposals]
        paragraphs.append(_("The savings are between plans with no slack. Solve again after you have raised a limit."))
    elif now.feasible and (km := unused_km(now.options) - unused_km(today.options)) > 0:
        paragraphs.append(
            _("Solving again within today's limits saves {km}; that is not counted here.", km=km_text(km))
        )
    texts = map(wording.saving_text, costs.savings)
    suggestions = (
        _suggestion(now, text, _("Raise a limit"), each) for text, each in zip(texts, proposals, strict=True)
    )
    return AdvicePage(title, tuple(paragraphs), tuple(suggestions))


def _suggestion(now: Evaluation, text: str, step_name: str, proposal: Proposal) -> Suggestion:
    """It says what it does to the dates that stand, since it can be applied with no preview."""
    after = proposal.evaluation
    moved = len({option.id.train_id for option in after.options if option.has_moved})
    effects = [_("It moves {trains}.", trains=trains_text(moved)) if moved else "", left_approval_text(now, after)]
    changes = _("{text}.", text=wording.changes_text(proposal.changes, after.model.project, most=1))
    text, preview_text = (" ".join(filter(None, [first, *effects])) for first in (text, changes))
    return Suggestion(text, preview_text, step_name, proposal, proposal.project)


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

    def tell_reasons(advice: Advice) -> None:
        tell(advice_page(now, advice, finished=False))

    advice = advise(result.evaluation, min(20 * seconds, 60), should_stop, tell_reasons, result, penalty)
    return advice_page(now, advice, finished=not should_stop())


def find_costs(now: Evaluation, tell: Tell, should_stop: ShouldStop) -> AdvicePage:
    seconds = max(seconds_for_a_trial(now), 1.5)
    warm_up(should_stop)
    costs = limit_costs(now, seconds, lambda so_far: tell(costs_page(now, so_far)), should_stop)
    if should_stop() and not costs.savings:
        return AdvicePage(_("What each limit costs"), (_("Stopped before any limit was priced."),))
    return costs_page(now, costs)
