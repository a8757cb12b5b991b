"""The open plan as the order for a report, with a bound that is worked out at most once."""

from hmp_desktop.advice.wording import shortfall_lines
from hmp_desktop.document.document import Document
from hmp_desktop.report.content import Order
from hmp_desktop.report.progress import Meter
from hmp_desktop.report.summary import Proof, proof_seconds
from hmp_desktop.ui.exporting.choices import ReportChoices


class Orders:
    """For as long as only the form changes: the preview and the file then give the same bound."""

    def __init__(self, document: Document) -> None:
        self._document, self._model, result = document, document.model, document.result
        self._proof: Proof | None = None
        if result and (result.objective_bound_km is not None or result.proved_infeasible):
            self._proof = Proof(result.objective_bound_km, result.proved_infeasible)

    def order(self, choices: ReportChoices) -> Order:
        return Order(
            self._document.evaluation,
            choices.scope,
            choices.language,
            choices.paper,
            choices.parts,
            self._prove,
            shortfall_lines,
        )

    def _prove(self, meter: Meter) -> Proof:
        if self._proof is None:
            from hmp_desktop.solver.bound import quick_bound

            bound = quick_bound(self._model, proof_seconds(self._model), meter.should_stop)
            meter.reach(0)
            self._proof = Proof(bound.objective_bound_km, bound.proved_infeasible)
        return self._proof
