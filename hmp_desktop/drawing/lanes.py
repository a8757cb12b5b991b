"""The stays packed into lanes: by the places of each Capacity row, or by workshop."""

from collections.abc import Collection, Hashable, Iterator

from hmp_desktop.base.text import _, natural, plural
from hmp_desktop.domain.arrays import NO_LIMIT, runs
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.limits import Limit
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.drawing.chart import room_as_drawn
from hmp_desktop.drawing.packing import Claim, Closure, Seating, lanes_shown, packed
from hmp_desktop.drawing.rows import GroupHeading, Lane, Line


def place_lines(
    evaluation: Evaluation, shown: Collection[int] | None = None, seats: Seating | None = None
) -> list[Line]:
    """Lanes for the trains with these ids, or for all. A stay that counts against two Capacity rows is in both."""
    model, seats = evaluation.model, seats or Seating()
    lines: list[Line] = []
    housed: set[VisitId] = set()
    for index, limit in enumerate(model.limits):
        if limit.kind == "capacity":
            stays = list(_stays_on(evaluation, index))
            housed.update(stay.visit for stay in stays)
            lanes = _places(model, index, stays, seats)
            lines += _group(f"{limit.title} · {_places_text(_most_places(model, index))}", lanes, shown)
    rest = [Claim(each.delivery, each.back + 1, each.id) for each in evaluation.options if each.id not in housed]
    if rest:
        title = f"{_('In no Capacity row')} · {plural('{count} visit', '{count:,} visits', len(rest))}"
        lines += _group(title, _open_lanes(rest, "rest", None, seats), shown)
    return lines


def workshop_lines(
    evaluation: Evaluation, shown: Collection[int] | None = None, seats: Seating | None = None
) -> list[Line]:
    """Each stay once, under its workshop: in the places that are the workshop's alone, or else in plain lanes."""
    model, seats = evaluation.model, seats or Seating()
    stays_at = _stays_by_workshop(evaluation)
    lines: list[Line] = []
    for workshop in workshops_in_order(model):
        stays, lanes, places = stays_at.get(workshop, []), list[Lane](), 0
        own = [index for index, limit in enumerate(model.limits) if _is_its_own(model, limit, workshop)]
        housed: set[VisitId] = set()
        for index in sorted(own, key=lambda index: -_most_places(model, index)):
            on_limit = list(_stays_on(evaluation, index))
            # A row that limits some of another row's stays further has no places of its own.
            if housed.isdisjoint(stay.visit for stay in on_limit):
                housed.update(stay.visit for stay in on_limit)
                lanes += _places(model, index, on_limit, seats, named=len(own) > 1)
                places += _most_places(model, index)
        rest = [stay for stay in stays if stay.visit not in housed]
        if rest or not lanes:
            lanes += _open_lanes(rest, workshop, workshop, seats)
        if workshop or stays:
            title = " · ".join([workshop or _("No workshop named"), *([_places_text(places)] if places else [])])
            lines += _group(title, lanes, shown, workshop)
    return lines


def workshops_in_order(model: Model) -> list[str]:
    """As in the Workshops sheet, and then by name."""
    listed = {name_key(row.name): place for place, row in enumerate(model.project.workshops)}
    names = model.terms.workshops.names
    return sorted(names, key=lambda name: (listed.get(name_key(name), len(listed)), not name, natural(name)))


def _places_text(places: int) -> str:
    return plural("{count} place", "{count:,} places", places)


def _most_places(model: Model, limit: int) -> int:
    room = model.room[limit]
    return int(room[room < NO_LIMIT].max(initial=0))


def _only_workshop(model: Model, limit: Limit) -> str | None:
    """None if the limit is shared."""
    names = model.terms.workshops.names
    own = [name for name in names if limit.workshops is None or name_key(name) in limit.workshops]
    return own[0] if len(own) == 1 else None


def _is_its_own(model: Model, limit: Limit, workshop: str) -> bool:
    return limit.kind == "capacity" and limit.usual_room < NO_LIMIT and _only_workshop(model, limit) == workshop


def _stays_on(evaluation: Evaluation, limit: int) -> Iterator[Claim]:
    model = evaluation.model
    for spans in (evaluation.spans, model.carried_spans):
        own = spans.where((spans.limit == limit) & (spans.end > spans.begin))
        columns = (column.tolist() for column in (own.begin, own.end, own.owner, own.of_follow_up, own.size))
        for first, stop, owner, of_follow_up, size in zip(*columns, strict=True):
            if spans is model.carried_spans:
                visit = VisitId(model.carried_over[owner].id, 0)
            else:
                visit = evaluation.options[owner].visit.id
            for unit in range(size):
                yield Claim(first, stop, VisitId(visit.train_id, 2) if of_follow_up else visit, unit)


def _stays_by_workshop(evaluation: Evaluation) -> dict[str, list[Claim]]:
    stays = [(option.visit.id, option.stay) for option in evaluation.options]
    carried = ((train.id, train.last_stay) for train in evaluation.model.carried_over)
    stays += [(VisitId(train_id, 0), stay) for train_id, stay in carried if stay and stay.back >= 0]
    by_workshop: dict[str, list[Claim]] = {}
    for visit, stay in stays:
        by_workshop.setdefault(stay.workshop, []).append(Claim(stay.delivery, stay.back + 1, visit))
    return by_workshop


def _places(model: Model, limit: int, stays: list[Claim], seats: Seating, named: bool = False) -> list[Lane]:
    """The lanes of one Capacity row. With `named`, each bears the row's name."""
    room, places = room_as_drawn(model, model.limits[limit]), _most_places(model, limit)
    missing = range(int(room.min()), lanes_shown(places, len(stays)))
    closures = [Closure(first, stop, lane) for lane in missing for first, stop in runs(room <= lane)]
    workshop, lanes = _only_workshop(model, model.limits[limit]), []
    for number, lane in enumerate(packed(stays, limit, places, seats, closures), 1):
        label = f"{model.limits[limit].title} {number}" if named else _("Place {number}", number=number)
        over = number > places
        lanes.append(Lane(_("No place left") if over else label, lane.stays, over, workshop, lane.closed))
    return lanes


def _open_lanes(stays: list[Claim], group: Hashable, workshop: str | None, seats: Seating) -> list[Lane]:
    """As many as the stays need, and at least one."""
    lanes = packed(stays, group, seats.lanes.get(group, 1), seats)
    return [Lane("", lane.stays, workshop=workshop) for lane in lanes]


def _group(title: str, lanes: list[Lane], shown: Collection[int] | None, workshop: str | None = None) -> list[Line]:
    """A workshop keeps its heading even if the filter leaves it no lane, so that a visit can be dropped on it."""
    if shown is not None:
        lanes = [lane._replace(stays=[visit for visit in lane.stays if visit.train_id in shown]) for lane in lanes]
        lanes = [lane for lane in lanes if lane.stays]
    visits = tuple(dict.fromkeys(visit for lane in lanes for visit in lane.stays))
    return [GroupHeading(title, visits, workshop), *lanes] if lanes or workshop is not None else []
