"""From the monthly dialog to the document, and on to the two lists."""

from datetime import date
from typing import TYPE_CHECKING

from hmp_desktop.base.text import _, plural
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.record import versions
from hmp_desktop.report.table import ReportTable
from hmp_desktop.ui.context import AppContext

if TYPE_CHECKING:
    from hmp_desktop.planning.month import MovedDate
    from hmp_desktop.ui.importing.monthly.work import MonthRequest, Review


class MonthlyCommands:
    def __init__(self, context: AppContext) -> None:
        self._context, self._document = context, context.document
        self._before: Evaluation | None = None
        """The plan before the last update, for as long as this project is open."""
        self._moved: tuple[MovedDate, ...] = ()
        self._document.opening.connect(self._forget)

    def update_without_report(self) -> None:
        from hmp_desktop.importer.importing import Choices
        from hmp_desktop.ui.importing.monthly.work import MonthRequest

        before = self._document.evaluation
        self.update(MonthRequest(before, None, Choices(start=max(before.model.day0, date.today()))))

    def update(self, request: "MonthRequest") -> "MonthRequest | None":
        """Returns the request as it then stood, if the planner left to see how the report is read."""
        from hmp_desktop.ui.importing.monthly.dialog import MonthlyDialog

        dialog = MonthlyDialog(self._context, request)
        if self._context.ask.run(dialog) and dialog.review:
            self._apply(dialog.request, dialog.review, dialog.saves_lists)
        return dialog.request if dialog.wants_report else None

    def has_bureau_list(self) -> bool:
        return self._before is not None or versions.approved(self._document.project) is not None

    def export_lists(self, for_bureau: bool = True, for_dispatchers: bool = True) -> None:
        """Of the plan as it stands now, with any change made by hand since the update."""
        now, before, moved = self._document.evaluation, self._before, self._moved

        def work(_progress: object, _stop: object) -> list[ReportTable]:
            from hmp_desktop.planning.month import bureau_table
            from hmp_desktop.report.dispatchers import dispatchers_table

            tables = [bureau_table(before or now, now, moved)] if for_bureau else []
            return [*tables, dispatchers_table(now)] if for_dispatchers else tables

        self._context.jobs.start(_("Making the lists"), work, self._save)

    def _save(self, tables: list[ReportTable]) -> None:
        from hmp_desktop.ui.exports import export_table

        for table in tables:
            export_table(self._context, table)

    def _apply(self, request: "MonthRequest", review: "Review", saves_lists: bool) -> None:
        context = self._context
        if self._document.project is not request.before.model.project or self._document.locked:
            context.ask.error(_("The project changed meanwhile, so the update was not applied. Please start it again."))
            return
        if request.source:
            request.source.remember()
        self._before, self._moved = request.before, review.moved
        self._document.edit(review.after, _("Monthly update"))
        context.actions.refresh()
        moves = plural("{count:,} date moved.", "{count:,} dates moved.", len(review.moved))
        context.say(f"{_('The plan now starts on {day}.', day=review.after.model.day0)} {moves}")
        if review.doubts or review.error_count or not review.after.feasible:
            context.areas.bring_forward("problems")
        if saves_lists:
            self.export_lists()

    def _forget(self) -> None:
        self._before, self._moved = None, ()
