"""What the Advice panel says about each kind of answer."""

from dataclasses import dataclass

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.rolling.freeze import frozen_trains
from hmp_desktop.report import wording as plan_wording
from hmp_desktop.report.changes import left_approval_text
from hmp_desktop.advice import wording
from hmp_desktop.advice.advise import Advice
from hmp_desktop.advice.changes import Proposal
from hmp_desktop.advice.costs import Costs
from hmp_desktop.advice.moving import keepable, moved
from hmp_desktop.advice.repair import Repair
from hmp_desktop.ui.table.listing import Value


@dataclass(frozen=True, eq=False)
class Offer:
    """Something that can be previewed, and applied as one undo step."""

    text: str
    preview_text: str
    step_name: str
    proposal: Proposal


@dataclass(frozen=True, eq=False)
class Page:
    title: str
    paragraphs: tuple[str, ...] = ()
    offers: tuple[Offer, ...] = ()
    moves: tuple[tuple[int, tuple[Value, ...]], ...] = ()
    """By train id. A page with moves shows them in place of its offer."""
    train_ids: frozenset[int] = frozenset()
    """The trains that the text is about."""


def repair_page(now: Evaluation, repair: Repair, placed: frozenset[int]) -> Page:
    after, model = repair.evaluation, now.model
    kept = listing((model.planned[index].train.name for index in keepable(model, placed).nonzero()[0]), 3)
    paragraphs = [_("Kept on the date that you chose: {trains}.", trains=kept)] if kept else []
    if after.limit_excess:
        paragraphs.append(_why_breaches_stay(repair, kept))
    if after.rank[:2] >= now.rank[:2]:
        return Page(
            _("No repair"), tuple(paragraphs) if after.limit_excess else (_("No move can clear these breaches."),)
        )
    moves = int(moved(model, after.plan).sum())
    summary = plan_wording.change_text(now, after) or _("It fills in the blank dates.")
    if after.feasible:
        summary = _("This repair keeps every limit. {summary}", summary=summary)
    elif 0 < after.limit_excess < now.limit_excess:
        # The number of breaches may well go up as the excess goes down.
        summary = _(
            "This repair only cuts the excess, summed over the days, from {old:,} to {new:,}. {summary}",
            old=now.limit_excess,
            new=after.limit_excess,
            summary=summary,
        )
    else:
        breaches = plan_wording.breaches_text(len(after.breaches))
        summary = _("This repair leaves {breaches}. {summary}", breaches=breaches, summary=summary)
    if moves > 1 and not after.limit_excess:
        paragraphs.append(
            _("No repair moves fewer trains.") if repair.proved_fewest else _("These are the fewest moves found.")
        )
    paragraphs += filter(None, [left_approval_text(now, after)])
    changed = ((after.plan != now.plan) | ~model.dated).nonzero()[0].tolist()
    changed.sort(key=lambda index: (not model.dated[index], after.plan[index]))
    rows = tuple((model.planned[index].train.id, _move(now, after, index)) for index in changed)
    offer = Offer(summary, summary, _("Repair"), Proposal((), after))
    return Page(_("Repair"), (summary, *paragraphs), (offer,), rows)


def move_headings() -> list[str]:
    return [_("Train"), _("Old date"), _("New date"), _("Days"), _("Added loss (km)")]


def advice_page(advice: Advice, finished: bool) -> Page:
    paragraphs = [wording.conflict_text(conflict) for conflict in advice.conflicts]
    fits = any(not remedy.changes for remedy in advice.remedies)
    if fits and not paragraphs:
        paragraphs.append(_("A plan fits within the limits as they are."))
    elif not paragraphs:
        paragraphs.append(wording.no_conflict_text())
    if finished and not advice.remedies:
        paragraphs.append(_("No change of a limit or a pin was found that would help."))
    offers = tuple(_offer(wording.remedy_text(remedy), _("Apply a remedy"), remedy) for remedy in advice.remedies)
    title = _("Why no plan fits") if advice.conflicts else _("Remedies")
    ids = frozenset(visits.train.id for conflict in advice.conflicts for visits in conflict.trains)
    return Page(title, tuple(paragraphs), offers, train_ids=ids)


def costs_page(now: Evaluation, costs: Costs) -> Page:
    title, today = _("What each limit costs"), costs.today
    if today.limit_excess:
        return Page(title, (_("No plan was found that keeps today's limits. Choose Plan > Find Remedies first."),))
    paragraphs = [_("The costliest limits were each solved again with one more place. Savings do not add up.")]
    if costs.done == 1 and not costs.savings:
        paragraphs = [_("One more place was not found to save mileage on any limit.")]
    if now.feasible and today.unused_km < now.unused_km:
        km = plan_wording.km_text(now.unused_km - today.unused_km)
        paragraphs.append(_("Solving again within today's limits saves {km}; that is not counted here.", km=km))
    texts = (wording.saving_text(each.proposal, each.km, each.sure_km) for each in costs.savings)
    offers = (_offer(text, _("Raise a limit"), each.proposal) for text, each in zip(texts, costs.savings, strict=True))
    return Page(title, tuple(paragraphs), tuple(offers))


def _offer(text: str, step_name: str, proposal: Proposal) -> Offer:
    changes = wording.changes_text(proposal.changes, proposal.evaluation.model.project, most=1)
    return Offer(text, _("{text}.", text=changes), step_name, proposal)


def _move(now: Evaluation, after: Evaluation, index: int) -> tuple[Value, ...]:
    model = now.model
    name, new = model.planned[index].train.name, model.date_of(after.plan[index])
    if not model.dated[index]:
        return name, None, new, None, None
    km = int(after.train_loss_km[index] - now.train_loss_km[index])
    return name, model.date_of(now.plan[index]), new, int(after.plan[index] - now.plan[index]), km


def _why_breaches_stay(repair: Repair, kept: str) -> str:
    if not repair.blocked:
        return _("No way to clear every breach was found in the time given.")
    if kept:
        return _("No plan keeps every limit with {trains} on that date.", trains=kept)
    if repair.evaluation.model.pinned.any() or frozen_trains(repair.evaluation.model).any():
        return _("No plan keeps every limit with the pinned or frozen dates. Choose Plan > Find Remedies to see why.")
    return _("No plan can keep every limit. Choose Plan > Find Remedies to see why.")
