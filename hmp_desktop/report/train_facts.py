"""A visit's dates and figures as pairs of name and value, for the panel and for tooltips."""

from collections.abc import Collection, Iterator

from hmp_desktop.base.text import _, plural
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.trains import Train
from hmp_desktop.domain.visits import Option, Stay, VisitId
from hmp_desktop.domain.windows import Window
from hmp_desktop.report.train_sentences import days_between, what_it_takes
from hmp_desktop.report.wording import days_text, km_text, trains_text

Fact = tuple[str, str]
Facts = list[Fact]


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


def price_text(option: Option) -> str:
    return "" if option.price is None else _("{price:,.0f} yuan", price=option.price)


def train_facts(evaluation: Evaluation, train: Train, option: Option | None) -> Facts:
    """Of one planned visit. With None, of a train that has none."""
    model = evaluation.model
    facts: Facts = []
    if option:
        facts += _stay_facts(model, train, option)
    if window := option.window if option else train.window:
        facts += _window_facts(model, window)
        if train.row.depot_lapse_date and (option is None or option.visit.number == 1):
            facts.append(_depot_lapse(model, model.day_of(train.row.depot_lapse_date), window))
    if option:
        facts += _km_facts(evaluation, train, option)
    elif train.last_stay and train.last_stay.back >= 0:
        facts.append((_("Carried-over visit"), stay_text(model, train.last_stay)))
    return facts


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


def _km_facts(evaluation: Evaluation, train: Train, option: Option) -> Iterator[Fact]:
    if takes := what_it_takes(option):
        yield _("This date takes"), takes
    if train.has_odometer:
        yield _("Expected odometer"), km_text(option.km)
    yield _("Km left unused"), km_text(option.unused_km)
    chance = _chance_text(evaluation.risk(option))
    if option.visit.number > 1:
        chance = _("{chance}, unless re-planned", chance=chance)
    yield _("Risk of running out"), chance


def _chance_text(chance: float) -> str:
    """A forecast is never sure, so neither end is given as a round figure."""
    if chance < 0.01:
        return _("under 1%")
    return _("over 99%") if chance > 0.99 else f"{chance:.0%}"
