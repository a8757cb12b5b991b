"""What stands around the schedule on the pages that are signed."""

from dataclasses import dataclass
from datetime import date

from hmp_desktop.base.text import _
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.rolling import versions
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.visits import Option
from hmp_desktop.report import wording
from hmp_desktop.report.extract import Extract
from hmp_desktop.report.limit_lines import changed_limits, limit_lines
from hmp_desktop.report.table import ReportColumn, ReportTable, TableRow, clauses, sentences

_MOST_CHANGES = 12
_MOST_LEVELS, _MOST_WORKSHOPS = 5, 10


@dataclass(frozen=True)
class SignedPage:
    names: tuple[str, ...]
    """The bureau, the depot and the year, each behind its label."""
    verdict: str
    sound: bool
    cautions: tuple[str, ...]
    figures: str
    subtotals: ReportTable
    limits: tuple[str, ...]
    changed_limits: str
    """Blank if no version is approved."""


def signed_page(extract: Extract) -> SignedPage:
    evaluation, model, days = extract.evaluation, extract.model, extract.loaded_days
    first = extract.scope.first or model.day0
    last = extract.scope.last or model.date_of(max((option.back for option in extract.chosen), default=0))
    figures = [wording.unused_text(extract.dated)] if extract.dated else []
    if days and not extract.scope.workshop:
        figures.append(_("{text}.", text=wording.peak_text(evaluation, days)))
    if later := sum(model.date_of(option.delivery) > last for option in extract.options):
        figures.append(_("Later visits, not listed here: {count:,}.", count=later))
    return SignedPage(
        names=_names(extract),
        verdict=_verdict(extract),
        sound=not extract.warning,
        cautions=_cautions(extract),
        figures=sentences(figures),
        subtotals=_subtotals(extract),
        limits=tuple(limit_lines(extract, first, last)),
        changed_limits=_changed_limits(extract, max(first, model.day0), last),
    )


def _verdict(extract: Extract) -> str:
    warning = extract.warning
    if warning and not (extract.breaches or extract.undated):
        return sentences((warning, _("The visits listed here are not affected.")))
    return warning or wording.verdict_text(extract.evaluation)


def _names(extract: Extract) -> tuple[str, ...]:
    """A name that Settings lacks gets a line to write it on."""
    settings, blank = extract.project.settings, "_" * 16
    years = [extract.model.date_of(option.delivery).year for option in extract.chosen]
    years = years or [(extract.scope.first or extract.model.day0).year]
    span = str(min(years)) if min(years) == max(years) else f"{min(years)}–{max(years)}"
    return (
        _("Bureau: {name}", name=settings.bureau or blank),
        _("Depot: {name}", name=settings.depot or blank),
        _("Year: {year}", year=span),
    )


def _cautions(extract: Extract) -> tuple[str, ...]:
    texts = [*(caution.text for caution in extract.cautions), wording.after_lapse_text(extract.model, extract.dated)]
    return tuple(wording.caution_line(text) for text in texts if text)


def _subtotals(extract: Extract) -> ReportTable:
    dated = extract.dated
    levels = dict(sorted({name_key(option.visit.level): option.visit.level for option in dated}.items()))
    if len(levels) > _MOST_LEVELS:
        levels = {}
    by_workshop: dict[str, list[Option]] = {}
    for option in dated:
        by_workshop.setdefault(option.workshop, []).append(option)

    def row(name: str, options: list[Option]) -> TableRow:
        counts = (sum(name_key(option.visit.level) == level for option in options) for level in levels)
        return name, *counts, len(options), wording.unused_km(options)

    rows = []
    if 1 < len(by_workshop) <= _MOST_WORKSHOPS:
        rows = [row(name or _("(blank)"), options) for name, options in sorted(by_workshop.items())]
    counts = (ReportColumn(heading, "count") for heading in (*map(level_name, levels.values()), _("Visits")))
    columns = ReportColumn(_("Subtotals"), "label"), *counts, ReportColumn(_("Unused km"), "number")
    return ReportTable(_("Subtotals"), columns, [*rows, row(_("Total"), dated)], has_total=True)


def _changed_limits(extract: Extract, first: date, last: date) -> str:
    version = versions.approved(extract.project)
    if version is None:
        return ""
    changes = changed_limits(version.project, extract, first, last)
    if not changes:
        return _("No limit has changed since the approved version “{name}”.", name=version.name)
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES:] = [_("and {count:,} more", count=len(changes) - _MOST_CHANGES)]
    return _("Changed since the approved version “{name}”: {changes}", name=version.name, changes=clauses(changes))
