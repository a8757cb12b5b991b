"""The lines of the list that the planner can confirm: what imports left in doubt, and values that are assumed."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from hmp_desktop.base.text import _, listing
from hmp_desktop.document.document import Place
from hmp_desktop.domain import edits
from hmp_desktop.domain.doubts import DoubtGroup, confirm_doubts, group_doubts
from hmp_desktop.domain.project import Doubt, FleetRow, Project, Row, Rule, Table
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.ui.table.listing import Cell
from hmp_desktop.workbook.schema import FLEET, SHEETS


@dataclass(frozen=True)
class AssumedValues:
    """The assumed values of one row, or the units of all the trains of one type."""

    subject: str
    values: list[tuple[Table, Row, str]]


Confirmable = DoubtGroup | Doubt | AssumedValues


def to_confirm(project: Project, with_checked: bool, opened: Collection[Hashable]) -> dict[Hashable, Confirmable]:
    """By key. Several doubts of one topic are one line, and follow it one by one if its key is in `opened`."""
    doubts: dict[Hashable, Confirmable] = {}
    for group in group_doubts(project.doubts, with_checked):
        if len(group.doubts) > 1:
            doubts[group.topic] = group
        if len(group.doubts) == 1 or group.topic in opened:
            doubts.update({("doubt", doubt.id): doubt for doubt in group.doubts})
    assumed: dict[Hashable, AssumedValues] = {}
    for table, row, field in edits.assumed_values(project):
        key: Hashable = (table, row.id)
        subject = f"{row.type} {level_name(row.level)}" if isinstance(row, Rule) else getattr(row, "name", "")
        if isinstance(row, FleetRow) and field == "units":
            key, subject = ("units", row.type), row.type
        assumed.setdefault(key, AssumedValues(subject, [])).values.append((table, row, field))
    return dict([*doubts.items(), *assumed.items()])


def doubts_in(items: Iterable[Confirmable]) -> Iterator[Doubt]:
    for item in items:
        if isinstance(item, DoubtGroup):
            yield from item.doubts
        elif isinstance(item, Doubt):
            yield item


def confirmed(project: Project, items: Sequence[Confirmable]) -> Project:
    values = [value for item in items if isinstance(item, AssumedValues) for value in item.values]
    return edits.confirm(confirm_doubts(project, doubts_in(items)), values)


def place_of(project: Project, item: Doubt | AssumedValues) -> Place | None:
    if isinstance(item, AssumedValues):
        table, row, field = item.values[0]
        return Place(table, row.id, field)
    if train := next((train for train in project.fleet if train.name == item.train), None):
        return Place("fleet", train.id, item.field if item.field in FLEET.by_field else "name")
    if rule := next((rule for rule in project.rules if rule.type == item.train), None):
        return Place("rules", rule.id, "interval_km")
    return None


def cells_of(item: Confirmable) -> tuple[Cell, Cell, Cell]:
    if isinstance(item, DoubtGroup):
        kind = Cell(_("Checked"), icon="done") if item.checked else Cell(_("To check"), icon="help")
        count = Cell(_("{count:,} alike", count=len(item.doubts)), tip=_("Double-click to list them."), bold=True)
        return kind, count, Cell(item.line(), tip=item.line(), bold=True)
    if isinstance(item, Doubt):
        from hmp_desktop.importer.doubts import doubt_text

        kind = Cell(_("Checked"), icon="done") if item.checked else Cell(_("To check"), icon="help")
        where = Cell(f"{item.train} {item.cell}".strip(), tip=f"{item.source} {item.cell}")
        text = doubt_text(item)
        return kind, where, Cell(text, tip=text)
    sheet = SHEETS[item.values[0][0]]
    values = dict.fromkeys((sheet[field], getattr(row, field)) for _table, row, field in item.values)
    text = listing(f"{column.heading()} {column.display(value)}" for column, value in values)
    place = " › ".join(filter(None, (sheet.name(), item.subject)))
    return Cell(_("Assumed"), icon="help", tone="caution"), Cell(place, tip=place), Cell(text, tip=text)
