"""What the Advice section says about each kind of answer."""

from dataclasses import dataclass

from hmp_desktop.advice import wording
from hmp_desktop.advice.advise import Advice
from hmp_desktop.advice.changes import Proposal
from hmp_desktop.advice.costs import Costs
from hmp_desktop.base.text import _
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.project import Project
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.report.changes import left_approval_text
from hmp_desktop.report.wording import km_text, trains_text, unused_km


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
    title = _("Why no plan fits") if advice.conflicts else _("Remedies")
    visits = frozenset(visit for conflict in advice.conflicts for visit in conflict.visits)
    return AdvicePage(title, tuple(paragraphs), tuple(suggestions), visits)


def costs_page(now: Evaluation, costs: Costs) -> AdvicePage:
    title, today = _("What each limit costs"), costs.today
    if today.limit_excess:
        return AdvicePage(title, (_("No plan was found that keeps today's limits."),))
    paragraphs = [_("The costliest limits were each tried with one more place. Savings do not add up.")]
    if costs.finished and not costs.savings:
        paragraphs = [_("One more place was not found to save km on any limit.")]
    if now.feasible and (km := unused_km(now.options) - unused_km(today.options)) > 0:
        paragraphs.append(
            _("Solving again within today's limits saves {km}; that is not counted here.", km=km_text(km))
        )
    suggestions = (
        _suggestion(now, wording.saving_text(each), _("Raise a limit"), each.proposal) for each in costs.savings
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
