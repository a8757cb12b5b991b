"""All that a report says, worded once for Excel and for paper."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from hmp_desktop.base.text import _
from hmp_desktop.base.text import language as current_language
from hmp_desktop.base.version import __version__
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.report.extract import Extract, Scope
from hmp_desktop.report.form import title_of
from hmp_desktop.report.occupancy import Gauge, gauges
from hmp_desktop.report.paper import Paper
from hmp_desktop.report.parts import Part
from hmp_desktop.report.progress import UNWATCHED, Meter
from hmp_desktop.report.schedule import warning_of
from hmp_desktop.report.summary import Proof, Summary, summary


class Report:
    """Make it, and write it, while speaking its language."""

    def __init__(self, order: "Order", meter: Meter) -> None:
        self.extract, self.parts = order.extract(), order.parts
        self.title = title_of(self.extract.project)
        self.warning = warning_of(self.extract)
        self.stamp = _("Made on {day} with HMP Desktop {version}", day=date.today(), version=__version__)
        self._order, self._meter = order, meter

    @cached_property
    def gauges(self) -> list[Gauge]:
        return gauges(self.extract)

    @cached_property
    def summary(self) -> Summary:
        evaluation, prove = self.extract.evaluation, self._order.prove
        finished = evaluation.options and not evaluation.undated
        return summary(self.extract, prove(self._meter) if prove and finished else Proof())

    @cached_property
    def shortfalls(self) -> Sequence[str]:
        explain = self._order.explain
        return explain(self.extract.evaluation, self._meter.should_stop) if explain else ()


@dataclass(frozen=True)
class Order:
    """Which report is wanted."""

    evaluation: Evaluation
    scope: Scope = field(default_factory=Scope)
    language: str = field(default_factory=current_language)
    paper: Paper = "a4"
    parts: tuple[Part, ...] | None = None
    """None gives the usual parts on paper, and in a workbook the sheets of the first release."""
    prove: Callable[[Meter], Proof] | None = None
    """Asked only for the summary: it may take seconds. Like `explain`, it comes from a layer above."""
    explain: Callable[[Evaluation, Callable[[], bool] | None], Sequence[str]] | None = None
    """Says what room is missing where the plan does not fit."""

    def extract(self) -> Extract:
        return Extract(self.evaluation, self.scope)

    def report(self, meter: Meter = UNWATCHED) -> Report:
        meter.reach(0)
        return Report(self, Meter(should_stop=meter.should_stop))
