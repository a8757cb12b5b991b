"""The summary: the verdict, the figures, and all that stands against signing: breaches, deliveries after the depot's
lapse date, and values still assumed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hmp_desktop.base.text import _, listing
from hmp_desktop.model.evaluate import Breach
from hmp_desktop.model.visits import Option
from hmp_desktop.project.edits import assumed_values
from hmp_desktop.project.rows import Row, Rule, name_key
from hmp_desktop.project.rulebook import level_name
from hmp_desktop.report import wording
from hmp_desktop.report.changes import difference_line, hand_made_difference
from hmp_desktop.report.extract import WITHHELD, Extract
from hmp_desktop.report.outlook_text import outlook_lines
from hmp_desktop.report.table import ReportColumn, ReportTable, Value
from hmp_desktop.workbook.schema import SHEETS

MOST_LINES = 12
"""Of one topic in the summary. The tables have the rest."""
_NAMES_IN_SUMMARY, _NAMES_IN_TABLE = 4, 30

_MOST_LEVELS = 5


@dataclass(frozen=True)
class Topic:
    heading: str
    lines: tuple[str, ...]
    count: int = 0
    """Of the findings, whose first few are the lines; 0 where the lines only inform."""
    table: str = ""
    """The title of the table that lists them all."""

    def first_lines(self, most: int) -> list[str]:
        if self.count <= most:
            return list(self.lines)
        return [*self.lines[:most], _("{count:,} more: see “{table}”.", count=self.count - most, table=self.table)]


def topics(extract: Extract) -> list[Topic]:
    evaluation, breaches = extract.evaluation, extract.breaches
    lines = [wording.breach_text(breach, evaluation, _NAMES_IN_SUMMARY) for breach in breaches[:MOST_LINES]]
    found = [Topic(_("Conflicts"), tuple(lines or [_no_breach(extract)]), len(breaches), _("Conflicts"))]
    if cautions := tuple(caution.text for caution in extract.cautions):
        found.append(Topic(_("Cautions"), cautions))
    has_lapse_dates = any(train.row.depot_lapse_date for train in extract.model.planned)
    if_none = [
        _("None.") if has_lapse_dates else _("Not checked: the project holds no lapse dates."),
        _("None."),
        "",
        "",
    ]
    for (heading, lines), empty in zip(_findings(extract, brief=True).items(), if_none, strict=True):
        if lines or empty:
            found.append(Topic(heading, tuple(lines[:MOST_LINES] or [empty]), len(lines), _("Points to check")))
    return found


def breach_table(extract: Extract) -> ReportTable:
    dates = (ReportColumn(heading, "date") for heading in (_("First day"), _("Last day")))
    figures = (ReportColumn(heading, "count") for heading in (_("Most in use"), _("Allowed")))
    return ReportTable(
        title=_("Conflicts"),
        columns=(ReportColumn(_("Limit broken"), "label"), *dates, *figures, ReportColumn(_("Trains involved"))),
        rows=[_breach_row(breach, extract) for breach in extract.breaches],
        subtitle=extract.description,
        warning=extract.warning,
        if_empty=_no_breach(extract),
    )


def points_to_check(extract: Extract) -> ReportTable:
    rows = [(heading, line) for heading, lines in _findings(extract, brief=False).items() for line in lines]
    columns = ReportColumn(_("Topic")), ReportColumn(_("Finding"))
    return ReportTable(_("Points to check"), columns, rows, extract.description, warning=extract.warning)


def _no_breach(extract: Extract) -> str:
    if not extract.all_breaches:
        return _("None.")
    breaches = wording.breaches_text(len(extract.all_breaches))
    return _("None within this report; the whole plan has {breaches}.", breaches=breaches)


def _breach_row(breach: Breach, extract: Extract) -> tuple[Value, ...]:
    model, worst = extract.model, (None, None)
    if breach.limit_index is not None:
        days = breach.limit_index, slice(model.day_of(breach.first), model.day_of(breach.last) + 1)
        pairs = zip(extract.evaluation.load[days].tolist(), model.room[days].tolist(), strict=True)
        worst = max(pairs, key=lambda pair: pair[0] - pair[1])
    trains = listing(breach.trains, _NAMES_IN_TABLE)
    return wording.limit_title(breach, model), breach.first, breach.last, *worst, trains


def _findings(extract: Extract, brief: bool) -> dict[str, list[str]]:
    model, most_names = extract.model, _NAMES_IN_SUMMARY if brief else _NAMES_IN_TABLE
    clashes = extract.follow_up_clashes
    return {
        _("Deliveries after the depot's lapse date"): [_late(extract, option) for option in extract.after_lapse],
        _("Values still assumed"): _assumed(extract, brief),
        _("Clashes of follow-up visits"): [wording.clash_text(clash, model, most_names) for clash in clashes],
        _("Doubts from the import"): _doubts(extract, most_names),
    }


def _doubts(extract: Extract, most_names: int) -> list[str]:
    doubts = [doubt for doubt in extract.project.doubts if not doubt.checked]
    if extract.scope.workshop:
        own = {name_key(train.name) for train in extract.project.fleet if extract.shows(train)}
        doubts = [doubt for doubt in doubts if name_key(doubt.train) in own]
    if trains := listing(dict.fromkeys(doubt.train for doubt in doubts if doubt.train), most_names):
        return [_("Not yet checked: {count:,}. Trains: {trains}", count=len(doubts), trains=trains)]
    return [_("Not yet checked: {count:,}.", count=len(doubts))] if doubts else []


def _late(extract: Extract, option: Option) -> str:
    train = option.visit.train
    values = {"train": train.name, "day": extract.model.date_of(option.delivery), "lapse": train.depot_lapse_date}
    return _("{train} goes in on {day}; its lapse date is {lapse}.", **values)


def _assumed(extract: Extract, brief: bool) -> list[str]:
    """A line for each sheet in the summary, naming its columns; in the table, a line for each column's values."""
    sheets: dict[str, dict[str, dict[str, list[str]]]] = {}
    for table, row, field in assumed_values(extract.project):
        if extract.shows(row) and not (extract.scope.workshop and field in WITHHELD):
            column = SHEETS[table][field]
            values = sheets.setdefault(SHEETS[table].name(), {}).setdefault(column.heading(), {})
            values.setdefault(column.display(getattr(row, field)), []).append(_row_name(row))
    lines: list[tuple[str, Iterable[str]]] = []
    for sheet, columns in sheets.items():
        if brief:
            lines.append((sheet, (_brief(heading, list(values)) for heading, values in columns.items())))
        else:
            lines += [(f"{sheet} · {heading}", map(_value_of, values.items())) for heading, values in columns.items()]
    return [_("{label}: {values}", label=label, values=listing(each, _NAMES_IN_TABLE)) for label, each in lines]


def _brief(heading: str, values: list[str]) -> str:
    return f"{heading} {' / '.join(values)}" if len(values) <= _NAMES_IN_SUMMARY else heading


def _value_of(entry: tuple[str, list[str]]) -> str:
    value, rows = entry
    names = listing(dict.fromkeys(filter(None, rows)), _NAMES_IN_TABLE)
    return _("{value} (for {rows})", value=value, rows=names) if names else value


def _row_name(row: Row) -> str:
    if isinstance(row, Rule):
        return f"{row.type} {level_name(row.level)}".removeprefix("* ")
    return str(getattr(row, "name", ""))


@dataclass(frozen=True)
class Proof:
    """What is proved of all plans for the project."""

    objective_bound_km: int | None = None
    infeasible: bool = False


@dataclass(frozen=True)
class Summary:
    verdict: str
    sound: bool
    """Whether every train has a date and no limit is broken."""
    figures: tuple[tuple[str, Value], ...]
    topics: tuple[Topic, ...]


def summary(extract: Extract, proof: Proof) -> Summary:
    figures, found = (*_counts(extract), *_km_figures(extract)), topics(extract)
    if extract.scope.workshop:
        verdict = extract.warning or wording.verdict_text(extract.evaluation)
    else:
        verdict = wording.verdict_of(extract.evaluation, proof.infeasible).sentence
        found.insert(0, Topic(_("Mileage of the whole plan"), tuple(filter(None, _mileage_lines(extract, proof)))))
    if not extract.evaluation.undated and (lines := outlook_lines(extract.evaluation, extract.scope)):
        found.insert(1, Topic(_("Outlook for the rushes"), lines))
    return Summary(verdict, not extract.warning, figures, tuple(found))


def _mileage_lines(extract: Extract, proof: Proof) -> Iterator[str]:
    evaluation = extract.evaluation
    if not evaluation.options:
        yield _("None.")
        return
    if evaluation.undated:
        yield _("Not known until every train has a date. The km figures leave such trains out.")
        yield _("For conflicts and occupancy, they are counted on their due days.")
        return
    yield wording.unused_text(evaluation.options)
    if difference := hand_made_difference(evaluation):
        yield wording.hand_made_text(evaluation)
        yield difference_line(difference)
    if evaluation.feasible:
        yield wording.gap_text(evaluation, proof.objective_bound_km) or _(
            "How far it is from the best possible is not known."
        )
    else:
        yield _("A plan that breaks a limit is not compared with the best possible.")


def _counts(extract: Extract) -> Iterator[tuple[str, Value]]:
    deliveries = [extract.evaluation.delivery(option) for option in extract.dated]
    yield _("Deliveries planned"), len(deliveries)
    names = {name_key(each.level): level_name(each.level) for each in deliveries}
    if len(names) <= _MOST_LEVELS:
        for level, count in sorted(Counter(name_key(each.level) for each in deliveries).items()):
            yield _("of which at level {level}", level=names[level]), count
    if extract.undated:
        yield _("Trains with no date yet"), len({option.id.train_id for option in extract.undated})
    if deliveries:
        yield _("First delivery"), deliveries[0].delivery
        yield _("Final return"), max(each.return_date for each in deliveries)


def _km_figures(extract: Extract) -> Iterator[tuple[str, Value]]:
    if extract.dated:
        km = wording.unused_km(extract.dated)
        yield _("Unused km"), km
        yield _("Unused km per visit"), round(km / len(extract.dated))
