"""A train's dates and figures as pairs of name and value, for the panel and for tooltips."""

from hmp_desktop.base.text import _
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.project import FleetRow
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.visits import TrainVisits, Visit
from hmp_desktop.report.train_sentences import days_between
from hmp_desktop.report.wording import km_text, trains_text

Facts = list[tuple[str, str]]


def train_title(train: FleetRow) -> str:
    level = _("level {level}", level=level_name(train.level)) if train.level else ""
    return " · ".join(filter(None, (train.name, level, train.workshop)))


def train_facts(evaluation: Evaluation, visits: TrainVisits) -> Facts:
    model, window = evaluation.model, visits.window
    index = model.index_of.get(visits.train.id)

    def stay(visit: Visit) -> str:
        return f"{days_between(model, visit.delivery, visit.back)} {visit.level}".strip()

    facts: Facts = []
    if index is not None:
        delivery = evaluation.delivery(index)
        day = delivery.delivery.isoformat()
        if visits.train.pinned:
            day = _("{date}, pinned", date=day)
        elif not model.dated[index] and evaluation.plan is model.written_plan:
            day = _("none yet; shown on {date}", date=day)
        facts += (_("Delivery date"), day), (_("Return date"), delivery.return_date.isoformat())
    if window:
        facts.append((_("Due date"), model.date_of(window.due).isoformat()))
        lapsed = _("lapsed after {date}", date=model.date_of(window.end))
        facts.append((_("Delivery window"), lapsed if window.lapsed else days_between(model, window.start, window.end)))
    if index is not None:
        facts.append(_loss(int(evaluation.train_loss_km[index])))
        if after := visits.follow_up_after(int(evaluation.plan[index])):
            facts.append((_("Follow-up visit"), stay(after)))
    if visits.carried_over and visits.carried_over.back >= 0:
        facts.append((_("Carried-over visit"), stay(visits.carried_over)))
    return facts


def _loss(km: int) -> tuple[str, str]:
    return _("Mileage gained") if km < 0 else _("Mileage loss"), km_text(abs(km))


def selection_facts(evaluation: Evaluation, train_ids: frozenset[int]) -> Facts:
    model = evaluation.model
    indexes = [model.index_of[train_id] for train_id in train_ids if train_id in model.index_of]
    if not indexes:
        return []
    days = evaluation.plan[indexes]
    return [
        (_("Delivery date"), days_between(model, int(days.min()), int(days.max()))),
        _loss(int(evaluation.train_loss_km[indexes].sum())),
        (_("Pinned"), trains_text(int(model.pinned[indexes].sum()))),
    ]
