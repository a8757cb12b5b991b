"""A few plans to choose from: a click previews one, and one step applies it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from hmp_desktop.base.text import N_, _, listing, translate
from hmp_desktop.document.jobs import Job
from hmp_desktop.domain import edits
from hmp_desktop.domain.model import Bools, Model
from hmp_desktop.domain.problems import errors
from hmp_desktop.domain.rolling.approval import approval_of
from hmp_desktop.domain.rolling.freeze import frozen_trains
from hmp_desktop.report.wording import breach_text, trains_text
from hmp_desktop.solver.kernels import are_ready
from hmp_desktop.solver.offers import Merit, Offer, offer_of
from hmp_desktop.solver.replan import replan, seconds_for
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.table.listing import Cell, ListTable, Value
from hmp_desktop.ui.updating.exceptions_dialog import show_exceptions
from hmp_desktop.ui.updating.panel import Panel, button

_NAMES: dict[Merit, str] = {
    "": N_("As it stands"),
    "fewest exceptions": N_("Fewest exceptions"),
    "steady": N_("Few changes, with days in hand"),
    "fewest changes": N_("Fewest changes"),
    "between": N_("In between"),
    "least loss": N_("Least mileage loss"),
    "only": N_("Fewest changes, and least loss"),
}


class ReplanPanel(Panel):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self.offers: tuple[Offer, ...] = ()
        self._job: Job | None = None
        self.freeze = self.add_setting("freeze_days")
        self.tolerance = self.add_setting("tolerance_days", blank=_("Ten-day period"))
        self.search = button(_("Find Plans"), self._start_or_stop)
        self.apply = button(_("Use This Plan"), self._apply)
        self.exceptions = button(_("List Exceptions…"), self._show_exceptions)
        self.add_buttons(self.search, self.apply)
        self.add_buttons(self.exceptions)
        self.table = ListTable(_("Plans to choose from"), [_("Choice")], stretch=0)
        self.content.addWidget(self.table, 1)
        self.table.picked.connect(self._pick)
        self.table.opened.connect(self._apply)
        self.document.preview_changed.connect(self._follow_preview)

    def start(self) -> None:
        self.context.finish_typing()
        self.context.areas.bring_forward("replan")
        model = self.document.model
        if found := errors(model.problems):
            details = "\n".join(str(problem.cause) for problem in found[:200])
            self.context.ask.error(_("Correct the errors under Needs attention first."), details)
        elif self._job is None:
            self.preview(None)
            self.offers = ()
            self._job = self.context.jobs.start(
                _("Finding plans"),
                lambda progress, stop: replan(model, seconds_for(model), on_progress=progress, should_stop=stop),
                self._finish,
                on_progress=self._list,
                on_failed=self._fail,
            )
            self.refresh()

    def refresh(self) -> None:
        evaluation = self.document.evaluation
        approval = approval_of(evaluation.model)
        rows = [self._row(each) for each in (offer_of(evaluation.model, evaluation.plan, approval), *self.offers)]
        headings = [
            _("Choice"),
            _("Trains moved"),
            _("Mileage loss (km)"),
            _("Breaches"),
            _("Near an edge"),
            _("Exceptions"),
        ]
        self.table.set_headings(headings if approval else headings[:-1])
        self.table.set_rows(rows, [None, *(offer.evaluation for offer in self.offers)])
        self.table.setEnabled(self.editable)
        self.freeze.refresh()
        self.tolerance.refresh()
        self.search.setText(_("Stop") if self._job else _("Find Plans"))
        self.search.setEnabled(self.editable)
        self.exceptions.setEnabled(approval is not None)
        self._follow_preview()

    def refresh_after_edit(self) -> None:
        self._finish(())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.previewing:
            self.preview(None)
        else:
            super().keyPressEvent(event)

    def _row(self, offer: Offer) -> list[Value]:
        evaluation, breaches = offer.evaluation, offer.evaluation.breaches
        count: Value = 0
        if breaches:
            tip = "\n".join(breach_text(breach, evaluation) for breach in breaches[:6])
            count = Cell(f"{len(breaches):,}", len(breaches), tip, "error", "breach", right=True)
        risk = _("Deliveries so near either end of their window that the next readings may move them.")
        near_edge = Cell(f"{offer.near_edge:,}", offer.near_edge, risk, right=True)
        return [
            translate(_NAMES[offer.merit]),
            offer.moved,
            evaluation.mileage_loss_km,
            count,
            near_edge,
            offer.exceptions,
        ]

    def _picked(self) -> Offer | None:
        keys = self.table.selected_keys()
        return next((offer for offer in self.offers if offer.evaluation in keys), None)

    def _pick(self) -> None:
        offer = self._picked()
        self.preview(offer.evaluation if offer else None)

    def _follow_preview(self) -> None:
        if not self.previewing:
            self.table.select_keys([None] if None in self.table.selected_keys() else [])
        self.apply.setEnabled(self.editable and self.previewing)
        if self.isVisible():
            self.summary.setText(self._state())

    def _state(self) -> str:
        if self.previewing:
            return _("The timeline shows this plan as a preview. Nothing changes until you use it.")
        if self._job:
            return _("Finding plans…") if are_ready() else _("Preparing the solver. This is slow only the first time.")
        said = _cautions(self.document.model, self.document.evaluation.days_outside > 0)
        if self.offers:
            return " ".join([_("Click a plan to preview it."), *said])
        return " ".join(said) or _("Find Plans offers a few plans, from the fewest changes to the least mileage loss.")

    def _start_or_stop(self) -> None:
        if self._job:
            self._job.stop()
        else:
            self.start()

    def _list(self, offers: tuple[Offer, ...]) -> None:
        self.offers = offers
        self.refresh_if_shown()
        if self.previewing:
            self._pick()

    def _finish(self, offers: tuple[Offer, ...]) -> None:
        self._job = None
        self._list(offers)

    def _fail(self, error: BaseException) -> None:
        self._finish(())
        raise error

    def _apply(self) -> None:
        if offer := self._picked():
            changed = self.document.edit(edits.with_plan(self.document.model, offer.evaluation.plan), _("Re-plan"))
            self.preview(None)
            moved = _("The plan is in use. It moved {trains}.", trains=trains_text(offer.moved))
            self.context.say(moved if changed else _("No train that had a date was moved."))

    def _show_exceptions(self) -> None:
        show_exceptions(self.context, self._preview if self.previewing else None)


def _cautions(model: Model, outside: Bools) -> list[str]:
    def names(which: Bools) -> str:
        return listing((model.planned[index].train.name for index in which.nonzero()[0]), most=2)

    frozen, overdue = frozen_trains(model), model.dated & (model.written_plan < 0)
    said = []
    if overdue.any():
        said.append(_("Overdue, and taken as not gone: {trains}.", trains=names(overdue)))
    if (frozen & outside).any():
        said.append(_("Frozen outside the window, so only you can move: {trains}.", trains=names(frozen & outside)))
    elif frozen.any():
        said.append(_("Frozen: {trains}.", trains=trains_text(int(frozen.sum()))))
    return said
