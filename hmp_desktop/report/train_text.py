"""A visit in words, for the panel and for tooltips: its dates and figures, why it goes no later, and what a date
outside the forecast's window would take.
"""

from collections.abc import Collection, Iterator

from hmp_desktop.base.text import _, listing, plural
from hmp_desktop.forecast.km_targets import daily_km_needed
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.model import Model
from hmp_desktop.model.odometer import DueKm, whole_km
from hmp_desktop.model.prices import caution_scale
from hmp_desktop.model.probe import Later, Obstacle, pace_needed
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option, Stay, VisitId
from hmp_desktop.model.windows import Window
from hmp_desktop.outlook.outlook import known_outlook
from hmp_desktop.project.rows import Rule
from hmp_desktop.project.rulebook import level_name
from hmp_desktop.report.event_text import event_terms, kind_name
from hmp_desktop.report.outlook_text import chance_text
from hmp_desktop.report.table import clauses
from hmp_desktop.report.wording import dates_text, days_text, km_text, km_with_cost, trains_text

Fact = tuple[str, str]
Facts = list[Fact]

MOST_EVENTS = 4
_LONGEST_REASON = 30


def days_between(model: Model, first: int, last: int) -> str:
    return dates_text(model.date_of(first), model.date_of(last))


def unused_change(model: Model, km: int) -> str:
    """A change in the km left unused, with its cost if Settings gives money figures."""
    if not km:
        return _("the same km left unused")
    amount = km_with_cost(abs(km), model.project.settings)
    return _("{amount} more left unused", amount=amount) if km > 0 else _("{amount} less left unused", amount=amount)


def cycle_sentence(rule: Rule, due: DueKm) -> str:
    """For a visit that its cycle brings forward."""
    cycle, sooner = km_text(whole_km(rule.cycle_km or 0)), km_text(whole_km(due.uncapped_km - due.km))
    return _(
        "The cycle of {cycle} makes it due {sooner} sooner, at {km}.",
        cycle=cycle,
        sooner=sooner,
        km=km_text(whole_km(due.km)),
    )


def what_it_takes(option: Option) -> str:
    """The pace and the wait that this date asks for. Blank for a train that is neither steered nor parked."""
    daily_km, parked = daily_km_needed(option), option.delivery - option.stay.stop
    if option.days_outside or (daily_km is None and not parked):
        return ""
    if daily_km is None:
        return _("parked for {days}", days=days_text(parked))
    if parked:
        return _("{km} a day, then parked {days}", km=km_text(daily_km), days=days_text(parked))
    return _("{km} a day from now", km=km_text(daily_km))


def later_sentences(evaluation: Evaluation, option: Option, later: Later) -> list[str]:
    model, visit = evaluation.model, option.visit
    said = []
    if visit.pinned:
        said.append(_("It is pinned, so Solve leaves it on this day."))
    elif visit.frozen:
        said.append(_("It lies within Freeze days, so Solve leaves it on this day."))
    if option.window.lapsed:
        said.append(_("It has lapsed, so it should go in as soon as the limits allow."))
    said += filter(None, (outside_window(model, option), not_offered(model, option)))
    if option.delivery == option.window.latest:
        said.append(_("It goes on the last day of its window."))
    if later.free_day is not None and not later.unused_change_km and not option.days_outside:
        said.append(_("It could go as late as {date}, but that would save no km.", date=model.date_of(later.free_day)))
        return said
    if later.free_day is not None:
        values = {"date": model.date_of(later.free_day), "change": unused_change(model, later.unused_change_km)}
        said.append(_("It could go later: {date} is free, with {change}.", **values))
        if later.costs_more and not visit.held:
            said.append(_("That day is worse once parking, steering, price and later visits are counted."))
        if caution_scale(model.terms.settings) and not visit.held:
            said.append(_("Solve may have left those days as slack. Drag the bar to see what they do to the chances."))
    said += (_obstacle_sentence(model, obstacle) for obstacle in later.obstacles)
    if later.misplaced is not None:
        said.append(misplaced_sentence(model, later.misplaced))
    return said


def misplaced_sentence(model: Model, option: Option) -> str:
    """Of a visit that a move would leave at the wrong workshop or outside its window."""
    return not_offered(model, option) or _(
        "Visit {number} is held on {date}, which would be outside its window.",
        number=option.visit.number,
        date=model.date_of(option.delivery),
    )


def not_offered(model: Model, option: Option) -> str:
    """Why the visit's workshop cannot take it. Blank if it can."""
    if option.offered:
        return ""
    return refusal(model, option, option.workshop) or _(
        "{workshop} takes such a visit only on other days, not on {date}.",
        workshop=option.workshop,
        date=model.date_of(option.delivery),
    )


def refusal(model: Model, option: Option, workshop: str) -> str:
    """Why a workshop cannot take this visit on any day of its window. Blank if it can."""
    visit, row = option.visit, option.visit.train
    if offers := [offer for offer in visit.offers if offer.workshop == workshop]:
        window = model.train(row.id).window_at(option.due, workshop)
        if later := [offer for offer in offers if offer.last >= window.earliest]:
            first = min(offer.first for offer in later)
            if window.lapsed or first <= window.latest:
                return ""
            return _("{workshop} takes such a visit only from {date}.", workshop=workshop, date=model.date_of(first))
        last = model.date_of(max(offer.last for offer in offers))
        return _("{workshop} takes such a visit only until {date}.", workshop=workshop, date=last)
    if row.workshop:
        return _("Its Workshop in Fleet ties this train to {workshop}.", workshop=row.workshop)
    if not model.terms.workshops.has_services:
        return _("Services does not say yet what each workshop repairs.")
    level = level_name(visit.level)
    return _("{workshop} does not repair {type} at level {level}.", workshop=workshop, type=row.type, level=level)


def outside_window(model: Model, option: Option) -> str:
    """Blank for a delivery inside the window."""
    window, day = option.window, option.delivery
    if day < window.earliest:
        return _("It cannot go in before {start}.", start=model.date_of(window.earliest))
    if day <= window.latest:
        return ""
    past = _("{date} is {days} past its window.", date=model.date_of(day), days=days_text(day - window.latest))
    needed = pace_needed(option, day)
    if needed.past_time_limit:
        limit = model.date_of(option.due.time_limit or 0)
        remedy = _("Running less does not help: its time limit is {date}.", date=limit)
    elif day > option.due.latest_date and not needed.parked_days:
        remedy = _("Its km would last, but its Latest date forbids it.")
    elif not needed.parked_days:
        remedy = _("Its km would last, but only by using up its margin, reserve or transfer days.")
    elif not needed.daily_km:
        remedy = _("It has no km left, and must stay parked until then.")
    else:
        remedy = _(
            "To get there, run at most {km} a day from {date} on, or park for {days}.",
            km=km_text(needed.daily_km),
            date=model.date_of(option.due.running_from),
            days=days_text(needed.parked_days),
        )
    return _("{sentence} {next}", sentence=past, next=remedy)


def _obstacle_sentence(model: Model, obstacle: Obstacle) -> str:
    limit, (first, last) = model.limits[obstacle.limit], obstacle.full
    if limit.kind == "intake" and not limit.working_days.works_on(first):
        deliveries = listing((days_between(model, *stretch) for stretch in obstacle.deliveries), most=2)
        if not obstacle.by_follow_up and not any(limit.working_days.flags(*each).any() for each in obstacle.deliveries):
            return _("The workshop does not work on {dates}.", dates=deliveries)
    rows = {each.row_id for each in limit.overrides if each.first <= last and each.last >= first}
    periods = listing(dict.fromkeys(row.name for row in model.project.calendar if row.id in rows and row.name))
    stretches = [days_between(model, *stretch) for stretch in obstacle.deliveries]
    values = {
        "limit": _("{limit} ({period})", limit=limit.title, period=periods) if periods else limit.title,
        "deliveries": listing(stretches, most=2),
    }
    if obstacle.by_follow_up:
        blocks = _("{limit} blocks delivery on {deliveries}, through a later visit of this train", **values)
    else:
        blocks = _("{limit} blocks delivery on {deliveries}", **values)
    values = {"blocks": blocks, "dates": days_between(model, first, last), "room": f"{obstacle.room:,}"}
    if not obstacle.train_ids or not obstacle.room:
        return _("{blocks}: on {dates} it allows {room}.", **values)
    trains = listing((model.train(train_id).name for train_id in obstacle.train_ids), most=4)
    return _("{blocks}: on {dates} it allows {room}, taken by {trains}.", trains=trains, **values)


def train_title(train: Train, option: Option | None = None) -> str:
    """The visit's number is given only where a plan can have several."""
    level = option.visit.level if option else train.row.level
    parts = [train.name]
    if option and train.terms.plans_later_visits:
        parts.append(_("visit {number}", number=option.visit.number))
    if level:
        parts.append(_("level {level}", level=level_name(level)))
    return " · ".join(parts)


def selection_title(visits: Collection[VisitId]) -> str:
    if all(visit.number == 1 for visit in visits):
        return trains_text(len(visits))
    return plural("{count} visit", "{count:,} visits", len(visits))


def stay_text(model: Model, stay: Stay) -> str:
    parts = days_between(model, stay.delivery, stay.back), level_name(stay.level), stay.workshop
    return " · ".join(filter(None, parts))


def shifted_text(subject: str, shift: int) -> str:
    values = {"subject": subject, "days": days_text(abs(shift))}
    if shift > 0:
        return _("{subject}, {days} later", **values)
    return _("{subject}, {days} earlier", **values) if shift else subject


def return_text(model: Model, stay: Stay, back: int) -> str:
    return shifted_text(_("Back on {date}", date=model.date_of(back)), back - stay.back)


def price_text(option: Option) -> str:
    return "" if option.price is None else _("{price:,.0f} yuan", price=option.price)


def train_facts(evaluation: Evaluation, train: Train, option: Option | None, awaits_outlook: bool = False) -> Facts:
    """Of one planned visit. With None, of a train that has none. Chances that are awaited keep their lines."""
    model = evaluation.model
    facts: Facts = []
    if option:
        facts += _stay_facts(model, train, option)
    if window := option.window if option else train.window:
        facts += _window_facts(model, window)
        if train.row.depot_lapse_date and (option is None or option.visit.number == 1):
            facts.append(_depot_lapse(model, model.day_of(train.row.depot_lapse_date), window))
    if option:
        facts += _km_facts(train, option)
        facts += _chance_facts(evaluation, option, awaits_outlook)
    elif train.last_stay and train.last_stay.back >= 0:
        facts.append((_("Carried-over visit"), stay_text(model, train.last_stay)))
    return facts + event_facts(train)


def event_facts(train: Train) -> Facts:
    """Of the events that are not over by Plan start, the earliest first."""
    events = sorted((event for event in train.events if event.last >= 0), key=lambda event: event.first)
    facts = [(kind_name(event.kind), clauses((event_terms(event), _short(event.row.reason)))) for event in events]
    if len(facts) > MOST_EVENTS:
        facts[MOST_EVENTS - 1 :] = [("", _("and {count:,} more", count=len(facts) - MOST_EVENTS + 1))]
    return facts


def _short(reason: str) -> str:
    line = " ".join(reason.split())
    return line if len(line) <= _LONGEST_REASON else line[:_LONGEST_REASON] + "…"


def selection_facts(evaluation: Evaluation, visits: Collection[VisitId]) -> Facts:
    options = list(filter(None, map(evaluation.option, visits)))
    if not options:
        return []
    days = [option.delivery for option in options]
    facts = [
        (_("Delivery date"), days_between(evaluation.model, min(days), max(days))),
        (_("Km left unused"), km_text(sum(option.unused_km for option in options))),
        (_("Pinned"), f"{sum(option.visit.pinned for option in options):,}"),
    ]
    if price := sum(option.price or 0 for option in options):
        facts.append((_("Price"), _("{price:,.0f} yuan", price=price)))
    return facts


def _stay_facts(model: Model, train: Train, option: Option) -> Iterator[Fact]:
    days = days_between(model, option.delivery, option.back)
    if option.visit.pinned:
        days = _("{date}, pinned", date=days)
    elif option.visit.written_day is None and any(option is written for written in train.written):
        days = _("none yet; shown on {date}", date=model.date_of(option.delivery))
    yield _("Delivery, return"), days
    if option.workshop or option.price is not None:
        yield _("Workshop"), " · ".join(filter(None, (option.workshop, price_text(option))))


def _window_facts(model: Model, window: Window) -> Iterator[Fact]:
    if window.end < window.start:
        yield _("Delivery window"), _("lapsed after {date}", date=model.date_of(window.end))
    else:
        yield _("Delivery window"), days_between(model, window.start, window.end)
    if not window.lapsed and (window.earliest, window.latest) != (window.start, window.end):
        yield opened_days_title(model), days_between(model, window.earliest, window.latest)


def opened_days_title(model: Model) -> str:
    settings = model.terms.settings
    if settings.steering and settings.parking_days:
        return _("Steered or parked")
    return _("With steering") if settings.steering else _("With parking")


def _depot_lapse(model: Model, lapse: int, window: Window) -> Fact:
    values = {"date": model.date_of(lapse), "days": days_text(abs(lapse - window.end))}
    if lapse == window.end:
        text = _("{date}, as ours", date=values["date"])
    elif window.end < lapse:
        text = _("{date}; ours is {days} earlier", **values)
    else:
        text = _("{date}; ours is {days} later", **values)
    return _("Depot's last day"), text


def _km_facts(train: Train, option: Option) -> Iterator[Fact]:
    if takes := what_it_takes(option):
        yield _("This date takes"), takes
    if train.has_odometer:
        yield _("Expected odometer"), km_text(option.km)
    yield _("Km left unused"), km_text(option.unused_km)


def _chance_facts(evaluation: Evaluation, option: Option, awaited: bool) -> Facts:
    names = _("Risk of running out"), _("Chance of being turned away"), _("Back 9 times in 10 by")
    values = ["…"] * len(names)
    if outlook := known_outlook(evaluation):
        turned_away, return_by, risk = outlook.visits[option.id]
        values = [chance_text(risk or 0), chance_text(turned_away), str(evaluation.model.date_of(return_by))]
    elif not awaited:
        return []
    # Only visit 1 has a risk of running out.
    return list(zip(names, values, strict=True))[option.visit.number > 1 :]
