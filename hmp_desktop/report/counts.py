"""Deliveries counted by level and month, and by ten-day period. Trains with no date yet are not among them."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

from hmp_desktop.base.text import _
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.domain.ten_days import ten_day_period, third_of_month
from hmp_desktop.report.extract import Extract
from hmp_desktop.report.table import ReportColumn, ReportTable, Value
from hmp_desktop.report.wording import ten_day_name, ten_day_names


class DeliveryCounts:
    def __init__(self, extract: Extract) -> None:
        deliveries = [extract.evaluation.delivery(option) for option in extract.dated]
        self._extract = extract
        self._counts = Counter((ten_day_period(each.delivery)[0], name_key(each.level)) for each in deliveries)
        self._levels = dict(sorted({name_key(each.level): each.level for each in deliveries}.items()))
        # Periods with no delivery are listed too: a gap in the year is news.
        self._periods = list(ten_day_periods(deliveries[0].delivery, deliveries[-1].delivery)) if deliveries else []

    def by_month(self) -> ReportTable:
        months: dict[date, list[date]] = {}
        for first, _last in self._periods:
            months.setdefault(first.replace(day=1), []).append(first)
        groups: list[tuple[Value, list[date]]] = [*months.items(), (_("Total"), self._firsts)]
        rows = [(name, *self._by_level(firsts), *self._by_third(firsts)) for name, firsts in groups]
        thirds = (ReportColumn(name, "count") for name in ten_day_names())
        columns = (ReportColumn(_("Month"), "month"), *self._level_columns(), *thirds)
        return self._table(_("Deliveries by level and month"), columns, rows)

    def by_ten_days(self) -> ReportTable:
        rows: list[tuple[Value, ...]] = [
            (first.replace(day=1), ten_day_name(first), first, last, *self._by_level([first]))
            for first, last in self._periods
        ]
        rows.append((_("Total"), None, None, None, *self._by_level(self._firsts)))
        period = ReportColumn(_("Month"), "month"), ReportColumn(_("Ten-day period"), "label")
        columns = (
            *period,
            ReportColumn(_("First day"), "date"),
            ReportColumn(_("Last day"), "date"),
            *self._level_columns(),
        )
        return self._table(_("Deliveries by ten-day period"), columns, rows)

    @property
    def _firsts(self) -> list[date]:
        return [first for first, _last in self._periods]

    def _by_level(self, firsts: list[date]) -> list[int]:
        counts = [sum(self._counts[first, level] for first in firsts) for level in self._levels]
        return [*counts, sum(counts)]

    def _by_third(self, firsts: list[date]) -> list[int]:
        return [self._by_level([day for day in firsts if third_of_month(day) == third])[-1] for third in range(3)]

    def _level_columns(self) -> list[ReportColumn]:
        return [ReportColumn(name, "count") for name in (*map(level_name, self._levels.values()), _("Total"))]

    def _table(self, title: str, columns: tuple[ReportColumn, ...], rows: list[tuple[Value, ...]]) -> ReportTable:
        undated = len(self._extract.undated)
        notes = (_("Not counted, for want of a delivery date: {count:,}.", count=undated),) if undated else ()
        return ReportTable(
            title, columns, rows, self._extract.description, notes, self._extract.warning, has_total=True
        )


def ten_day_periods(first: date, last: date) -> Iterator[tuple[date, date]]:
    """Every period that these days touch, whole."""
    while first <= last:
        period = ten_day_period(first)
        yield period
        first = period[1] + timedelta(1)
