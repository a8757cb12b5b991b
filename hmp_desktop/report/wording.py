"""A plan in plain words. The window, the command line and the reports all say it this way."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from hmp_desktop.base.text import _, listing, plural
from hmp_desktop.model.cautions import cautions_of
from hmp_desktop.model.evaluate import Breach, Evaluation, due_plan, evaluate
from hmp_desktop.model.model import Model
from hmp_desktop.model.prices import caution_scale
from hmp_desktop.model.terms import cost_of
from hmp_desktop.model.visits import Option
from hmp_desktop.project.dates import third_of_month
from hmp_desktop.project.problems import Problem, errors
from hmp_desktop.project.rows import Project, Settings
from hmp_desktop.record.compare import hand_made_plan
from hmp_desktop.workbook.schema import SHEETS


def km_text(km: int) -> str:
    return _("{km:,} km", km=km)


def km_with_cost(km: int, settings: Settings) -> str:
    """The cost is left out where Settings gives no money figures."""
    cost = cost_of(km, settings)
    return _("{km} ({cost:,.0f} yuan)", km=km_text(km), cost=cost) if cost else km_text(km)


def dates_text(first: date, last: date) -> str:
    return first.isoformat() if first == last else _("{first} to {last}", first=first, last=last)


def ten_day_names() -> tuple[str, str, str]:
    return _("Days 1–10"), _("Days 11–20"), _("Days 21–end")


def ten_day_name(day: date) -> str:
    return ten_day_names()[third_of_month(day)]


def limit_title(breach: Breach, model: Model) -> str:
    if breach.limit_index is not None:
        return model.limits[breach.limit_index].title
    return {"window": _("Delivery window"), "workshop": _("Workshop"), "traffic": _("Traffic")}[breach.limit]


def breach_text(breach: Breach, evaluation: Evaluation, most_trains: int = 6) -> str:
    """One breach as a sentence: the limit, the dates, how far over, and the trains."""
    model = evaluation.model
    if breach.limit_index is None:
        return _own_breach_text(breach, evaluation)
    if model.limits[breach.limit_index].is_of_loans:
        return _(
            "{limit}, {dates}: a visit falls within the loan. Trains: {trains}",
            limit=limit_title(breach, model),
            dates=dates_text(breach.first, breach.last),
            trains=listing(breach.trains, most_trains),
        )
    if model.limits[breach.limit_index].kind == "service":
        return _(
            "{limit}, {dates}: away for maintenance, but must be in service. Trains: {trains}",
            limit=limit_title(breach, model),
            dates=dates_text(breach.first, breach.last),
            trains=listing(breach.trains, most_trains),
        )
    days = slice(model.day_of(breach.first), model.day_of(breach.last) + 1)
    load, room = evaluation.load[breach.limit_index, days], model.room[breach.limit_index, days]
    worst = int((load - room).argmax())
    return _(
        "{limit}, {dates}: up to {load:,} where the limit is {room:,}. Trains: {trains}",
        limit=limit_title(breach, model),
        dates=dates_text(breach.first, breach.last),
        load=int(load[worst]),
        room=int(room[worst]),
        trains=listing(breach.trains, most_trains),
    )


def clash_text(clash: Breach, model: Model, most_trains: int = 6) -> str:
    """One of Evaluation.follow_up_clashes."""
    return _(
        "Follow-up visits would overload {limit}, {dates}. Trains: {trains}",
        limit=limit_title(clash, model),
        dates=dates_text(clash.first, clash.last),
        trains=listing(clash.trains, most_trains),
    )


def _own_breach_text(breach: Breach, evaluation: Evaluation) -> str:
    if breach.limit == "traffic":
        return _(
            "Traffic, {dates}: the trains in service cannot take up {km} within the steering range. Trains: {trains}",
            dates=dates_text(breach.first, breach.last),
            km=km_text(breach.excess),
            trains=listing(breach.trains, 6),
        )
    option = evaluation.option(breach.visit_ids[0])
    assert option is not None
    delivery = evaluation.delivery(option)
    values = {"train": delivery.train, "day": delivery.delivery}
    if breach.limit == "workshop":
        return _("{workshop} does not offer the visit of {train} on {day}.", workshop=delivery.workshop, **values)
    values["days"] = days_text(breach.excess)
    if delivery.delivery > delivery.latest:
        return _("{train} goes in on {day}, {days} after its window ends on {end}.", end=delivery.latest, **values)
    return _("{train} goes in on {day}, {days} before its window opens on {start}.", start=delivery.earliest, **values)


def days_text(days: int) -> str:
    return plural("{count} day", "{count:,} days", days)


def trains_text(trains: int) -> str:
    return plural("{count} train", "{count:,} trains", trains)


def breaches_text(breaches: int) -> str:
    return plural("{count} conflict", "{count:,} conflicts", breaches)


def problem_place(problem: Problem, project: Project) -> str:
    """The sheet, the row by its name, and the column."""
    if problem.sheet or problem.table is None:
        return " ".join((problem.sheet, *problem.cells))
    sheet = SHEETS[problem.table]
    parts = [sheet.name()]
    for number, row in enumerate(project.rows(problem.table), 1):
        if row.id == problem.row_id and problem.table != "settings":
            parts.append(getattr(row, "name", "") or getattr(row, "train", "") or _("row {number}", number=number))
    if problem.field in sheet.by_field:
        parts.append(sheet[problem.field].heading())
    return " › ".join(parts)


def error_lines(model: Model, most: int) -> list[str]:
    """The first errors, each with its place and its cause."""
    places = ((problem_place(each, model.project).strip(), each.cause) for each in errors(model.problems)[:most])
    return [_("{label}: {values}", label=place, values=cause) if place else str(cause) for place, cause in places]


class Verdict(NamedTuple):
    state: Literal["errors", "unplanned", "unfinished", "conflicts", "feasible"]
    label: str
    """A few words, for the status bar."""
    sentence: str

    @property
    def warning(self) -> str:
        """What nobody should sign without knowing; blank for a feasible plan."""
        return "" if self.state == "feasible" else self.sentence


def verdict_of(evaluation: Evaluation, proved_infeasible: bool = False, proposed: bool = False) -> Verdict:
    """A `proposed` plan, such as a solver's, has a day for every visit even where the project has none yet."""
    model, breaches = evaluation.model, breaches_text(len(evaluation.breaches))
    if count := len(errors(model.problems)):
        text = _("Errors in the data: {count:,}", count=count)
        return Verdict("errors", text, text)
    if evaluation.undated and not proposed:
        sentence = _unfinished_text(evaluation.undated)
        if model.unplanned:
            return Verdict("unplanned", _("Not planned yet"), sentence)
        return Verdict("unfinished", _("Unfinished plan") if evaluation.feasible else breaches, sentence)
    if evaluation.feasible:
        is_due = bool(evaluation.options)
        sentence = _("The plan is feasible: it keeps every limit.") if is_due else _("No train is due in this plan.")
        return Verdict("feasible", _("Keeps every limit"), sentence)
    if not proved_infeasible:
        sentence = _("The plan is not feasible: it has {breaches}.", breaches=breaches)
    elif any(option.visit.held for option in evaluation.options):
        # The proof takes the pins as given: without them there may well be a plan.
        sentence = _("No plan can keep every limit and every pinned date. This one has {breaches}.", breaches=breaches)
    else:
        sentence = _("No plan can keep every limit. This one has {breaches}.", breaches=breaches)
    return Verdict("conflicts", breaches, sentence)


def verdict_text(evaluation: Evaluation, proved_infeasible: bool = False) -> str:
    """Of the days as they are shown, whether or not the project has them yet."""
    return verdict_of(evaluation, proved_infeasible, proposed=True).sentence


def workshop_warning(workshop: str, undated: Sequence[Option], breaches: int) -> str:
    """What one workshop is told of a plan that is unfinished or not feasible, given its own share of the faults."""
    if undated:
        return _unfinished_text(undated)
    if breaches:
        values = {"breaches": breaches_text(breaches), "workshop": workshop}
        return _("The plan is not feasible: it has {breaches} at {workshop}.", **values)
    return _("The whole plan is not final yet.")


def _unfinished_text(undated: Iterable[Option]) -> str:
    trains = len({option.id.train_id for option in undated})
    return _("Unfinished plan: no delivery date yet for {trains}.", trains=trains_text(trains))


def caution_lines(evaluation: Evaluation) -> list[str]:
    """What the verdict does not cover. They belong right beside it."""
    return [caution_line(caution.text) for caution in cautions_of(evaluation)]


def caution_line(text: str) -> str:
    return _("Caution: {text}", text=text)


def unused_km(options: Iterable[Option]) -> int:
    """The one km figure that planners see: what these visits leave unused at delivery. It is never negative."""
    return sum(option.unused_km for option in options)


def unused_text(options: Sequence[Option]) -> str:
    km = unused_km(options)
    return _(
        "Km left unused at delivery: {each} per visit, {total} in all.",
        each=km_text(round(km / max(len(options), 1))),
        total=km_text(km),
    )


def peak_text(evaluation: Evaluation, days: range | None = None) -> str:
    """The most trains that are away at once, and their share of that day's fleet."""
    model, first = evaluation.model, days.start if days else 0
    away = evaluation.load[0, first : days.stop if days else None]
    peak, day = int(away.max()), first + int(away.argmax())
    size = model.fleet_size_on(day)
    share = f"{peak / max(size, 1):.1%}"
    if model.project.settings.count_by == "units":
        return plural(
            "At most {count} unit away ({share})", "At most {count:,} units away ({share})", peak, share=share
        )
    return plural("At most {count} train away ({share})", "At most {count:,} trains away ({share})", peak, share=share)


def due_days_text(model: Model) -> str:
    """Why the trains cannot simply go on their due days; blank if they could."""
    breaches = len(evaluate(model, due_plan(model)).breaches)
    return _("Going on the due days would cause {breaches}.", breaches=breaches_text(breaches)) if breaches else ""


def gap_text(evaluation: Evaluation, bound_km: int | None) -> str:
    """How far from the best possible, given a bound on `objective_km`. Blank where that is not known. The share is
    rounded up, to stay true."""
    if bound_km is None or not evaluation.feasible:
        return ""
    gap = evaluation.objective_km - bound_km
    if gap > 0 and unused_km(evaluation.options) == 0:
        # The gap then lies in steering or prices, and a share beside "0 km" would read as a mistake.
        return _("No plan can leave fewer km unused.")
    if gap > 0 and caution_scale(evaluation.model.terms.settings):
        return _(
            "If all goes as planned it loses {km}, and no plan loses less than {bound}. That bound allows no slack.",
            km=km_text(evaluation.objective_km),
            bound=km_text(bound_km),
        )
    if gap <= 0 and any(option.visit.held for option in evaluation.options):
        return _("It is proved the best with the pinned and frozen dates, if all goes as planned.")
    if gap <= 0:
        return _("It is proved to be the best possible, if all goes as planned.")
    hundredths = -(-gap * 10_000 // evaluation.objective_km)
    share = f"{hundredths / 100:.2f}" if hundredths < 100 else f"{-(-hundredths // 10) / 10:.1f}"
    return _("It is at most {share}% from the best possible.", share=share)


def hand_made_text(evaluation: Evaluation) -> str:
    """What the plan saves against the planner's own; blank if there is none."""
    theirs = hand_made_plan(evaluation)
    if theirs is None:
        return ""
    saved = unused_km(theirs.options) - unused_km(evaluation.options)
    amount = km_with_cost(abs(saved), evaluation.model.project.settings)
    values = {"amount": amount, "breaches": breaches_text(len(theirs.breaches))}
    if saved >= 0:
        return _("It saves {amount} against the hand-made plan, which has {breaches}.", **values)
    return _("It leaves {amount} more unused than the hand-made plan, which has {breaches}.", **values)


def change_text(before: Evaluation, after: Evaluation) -> str:
    """What a solve did to the dates that stood; blank if there were none."""
    dated = [option for option in before.options if option.visit.written_day is not None and not option.visit.pinned]
    if not dated:
        return ""
    moved = len({option.id.train_id for option in dated if after.plan.get(option.id) != option.choice})
    if not moved:
        return _("No train that had a date was moved.")
    return " ".join(filter(None, (_km_change_text(before, after, moved), _price_change_text(before, after))))


def _price_change_text(before: Evaluation, after: Evaluation) -> str:
    """A better plan may give up km for a cheaper workshop. Only the visits that both plans price are compared."""
    prices = ((old.price, new.price) for old in before.options if (new := after.option(old.id)))
    saved = sum(old - new for old, new in prices if old is not None and new is not None)
    if saved > 0:
        return _("The workshops' prices fall by {yuan:,.0f} yuan.", yuan=saved)
    return _("The workshops' prices rise by {yuan:,.0f} yuan.", yuan=-saved) if saved else ""


def _km_change_text(before: Evaluation, after: Evaluation, moved: int) -> str:
    saved = unused_km(before.options) - unused_km(after.options)
    if saved == 0:
        return _("It moves {trains}, and the km left unused stay the same.", trains=trains_text(moved))
    if saved > 0:
        return _("It moves {trains} and saves {km}.", trains=trains_text(moved), km=km_text(saved))
    if before.feasible and caution_scale(after.model.terms.settings):
        return _("It moves {trains} and gives up {km} for slack.", trains=trains_text(moved), km=km_text(-saved))
    return _("It moves {trains} and gives up {km} to do so.", trains=trains_text(moved), km=km_text(-saved))


def after_depot_lapse(model: Model, options: Iterable[Option]) -> list[Option]:
    """The deliveries that come after the depot's own lapse date."""
    lapses = ((option, option.visit.train.depot_lapse_date) for option in options if option.visit.number == 1)
    return [option for option, lapse in lapses if lapse and model.date_of(option.delivery) > lapse]


def after_lapse_text(model: Model, options: Iterable[Option]) -> str:
    """Blank if there is no such delivery. Beside a forecast, the depot's date is only another estimate."""
    count = len(after_depot_lapse(model, options))
    if not count:
        return ""
    if model.terms.settings.rests_on_forecast:
        return _(
            "Deliveries after the depot's lapse date: {count:,}. "
            "That date rests on the report's own daily km, and this plan on the forecast.",
            count=count,
        )
    return _("Deliveries after the depot's lapse date: {count:,}.", count=count)


def frozen_text(model: Model) -> str:
    count = sum(option.visit.frozen for train in model.planned for option in train.written)
    return _("Left alone because of Freeze days: {trains}.", trains=trains_text(count)) if count else ""


def summary_lines(evaluation: Evaluation, bound_km: int | None = None, proved_infeasible: bool = False) -> list[str]:
    """The verdict first, then the figures."""
    verdict = verdict_text(evaluation, proved_infeasible)
    if not evaluation.options:
        return [verdict]
    figures = [unused_text(evaluation.options)]
    if evaluation.model.terms.settings.steering:
        figures.append(_("This counts on the dispatchers keeping to the monthly km targets."))
    figures += [hand_made_text(evaluation), gap_text(evaluation, bound_km)]
    return [verdict, *filter(None, figures)]


def stage_text(preparing: bool) -> str:
    return _("Getting ready (slow only the first time)…") if preparing else _("Searching for the best plan…")
