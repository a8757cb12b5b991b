"""All that a report says, worded once for Excel and for paper."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from hmp_desktop import __version__
from hmp_desktop.base.text import _
from hmp_desktop.base.text import language as current_language
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.report.cautions import breach_table, points_to_check
from hmp_desktop.report.counts import DeliveryCounts
from hmp_desktop.report.extract import Extract, Scope
from hmp_desktop.report.form import title_of
from hmp_desktop.report.occupancy import gauges
from hmp_desktop.report.paper import Paper
from hmp_desktop.report.progress import UNWATCHED, Meter
from hmp_desktop.report.schedule import warning_of
from hmp_desktop.report.summary import Proof, summary


class Report:
    """Make it, and write it, while speaking its language."""

    def __init__(self, extract: Extract, proof: Proof) -> None:
        self.extract = extract
        self.title = title_of(extract.project)
        self.warning = warning_of(extract)
        self.stamp = _("Made on {day} with HMP Desktop {version}", day=date.today(), version=__version__)
        self.summary = summary(extract, proof)
        self.counts = DeliveryCounts(extract)
        self.gauges = gauges(extract)
        self.breaches = breach_table(extract)
        self.points_to_check = points_to_check(extract)


@dataclass(frozen=True)
class Order:
    """Which report is wanted."""

    evaluation: Evaluation
    scope: Scope = field(default_factory=Scope)
    language: str = field(default_factory=current_language)
    paper: Paper = "a4"
    prove: Callable[[Meter], Proof] | None = None
    """Asked only where the first page has a use for it: it may take seconds."""

    def extract(self) -> Extract:
        return Extract(self.evaluation, self.scope)

    def report(self, meter: Meter = UNWATCHED) -> Report:
        extract, finished = self.extract(), self.evaluation.options and not self.evaluation.undated
        proof = self.prove(meter) if self.prove and finished else Proof()
        meter.reach(0)
        return Report(extract, proof)
