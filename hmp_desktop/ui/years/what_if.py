"""Ask what if in a short form, solve it behind the window, and keep the answer as a version. The working plan stays as
it is.
"""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from PySide6.QtCore import QDate, QObject, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.planning.plan import Request, plan, project_with
from hmp_desktop.project import what_if
from hmp_desktop.project.problems import BadInput, errors
from hmp_desktop.project.rows import Project, name_key
from hmp_desktop.record import versions
from hmp_desktop.solver.search import OnProgress, SearchParameters, ShouldStop
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import Control, date_box, date_in, named, plain_label
from hmp_desktop.ui.restoring import has_room_for_versions


class WhatIfForm(QDialog):
    def __init__(self, parent: QWidget, model: Model) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("What If"))
        self.setMinimumWidth(460)
        self._project = project = model.project
        self._form = QFormLayout(self)
        types = {name: name for name in what_if.train_types(project)}
        self._workshops = {name: name for name in model.terms.workshops.names if name}
        tracks = {row.name: row.name for row in project.capacity if not (row.first or row.last)}
        kinds = {"traffic": _("Traffic rises or falls"), "trains": _("New trains arrive")}
        kinds["interval"] = _("The interval gets longer")
        if tracks:
            kinds["places"] = _("A track opens or closes")
        if project.services:
            kinds["open"] = _("A workshop opens")
        if self._workshops:
            kinds["close"] = _("A workshop closes")

        self.kind = self._choice(_("What If"), kinds)
        self.share = self._row(_("Change in km run"), QSpinBox(minimum=-50, maximum=100, value=10, suffix="%"))
        self.new_type = self._choice(_("Train type"), types)
        self.trains = self._row(_("Number of trains"), QSpinBox(minimum=1, maximum=1000, value=10))
        self.rule_type = self._choice(_("Train type"), {"": _("All types"), **types})
        km = QSpinBox(minimum=10_000, maximum=2_000_000, singleStep=50_000, value=100_000)
        km.setGroupSeparatorShown(True)
        self.km = self._row(_("Longer by (km)"), km)
        self.track = self._choice(_("Capacity row"), tracks)
        self.more = self._row(_("Places gained (−1 closes one)"), QSpinBox(minimum=-99, maximum=99, value=1))
        self.name = self._row(_("Name of the workshop"), QLineEdit(_("New workshop"), maxLength=40))
        self.like = self._choice(_("Same services as"), {row.workshop: row.workshop for row in project.services})
        self.places = self._row(_("Number of places"), QSpinBox(minimum=1, maximum=999, value=2))
        self.workshop = self._choice(_("Workshop"), self._workshops)
        self.first = self._row(_("First day"), date_box())
        self.first.setDate(QDate(model.day0.year + 1, 1, 1))
        self._day0 = model.day0

        self.remark = plain_label(wrap=True)
        buttons = QDialogButtonBox()
        self.ok = buttons.addButton(_("Solve and Compare"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(_("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        self._form.addRow(self.remark)
        self._form.addRow(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        for changed in (self.kind.currentIndexChanged, self.name.textChanged, self.first.dateChanged):
            changed.connect(self._show)
        self._show()

    def question(self) -> tuple[str, Project]:
        """A name for the version, and the project with the change made."""
        project, first, kind = self._project, date_in(self.first), self.kind.currentData()
        if kind == "traffic":
            change = Decimal(self.share.value()) / 100
            return _dated(_("Traffic {change:+.0%}", change=change), first), what_if.with_traffic(
                project, change, first
            )
        if kind == "trains":
            train_type, number = self.new_type.currentData(), self.trains.value()
            name = _("{number} new {type}", number=number, type=train_type)
            return _dated(name, first), what_if.with_new_trains(project, train_type, number, first)
        if kind == "interval":
            name = _("Interval {km:+,} km, {type}", km=self.km.value(), type=self.rule_type.currentText())
            return name, what_if.with_longer_interval(project, self.rule_type.currentData(), self.km.value())
        if kind == "places":
            track, more = self.track.currentData(), self.more.value()
            name = _("{track}: places {more:+}", track=track, more=more)
            return _dated(name, first), what_if.with_more_places(project, track, more, first)
        if kind == "open":
            name, like = self.name.text().strip(), self.like.currentData()
            changed = what_if.with_new_workshop(project, name, like, self.places.value(), first)
            return _dated(_("{workshop} open", workshop=name), first), changed
        name = self.workshop.currentData()
        return _dated(_("{workshop} closed", workshop=name), first), what_if.with_closed_workshop(project, name, first)

    def _show(self) -> None:
        fields: dict[str, tuple[QWidget, ...]] = {
            "traffic": (self.share, self.first),
            "trains": (self.new_type, self.trains, self.first),
            "interval": (self.rule_type, self.km),
            "places": (self.track, self.more, self.first),
            "open": (self.name, self.like, self.places, self.first),
            "close": (self.workshop, self.first),
        }
        needed = fields[self.kind.currentData()]
        for field in {field for own in fields.values() for field in own}:
            self._form.setRowVisible(field, field in needed)
        taken = {"", *map(name_key, self._workshops), *(name_key(row.name) for row in self._project.capacity)}
        objection = ""
        if self.first in needed and date_in(self.first) < self._day0:
            objection = _("The first day is before Plan start, {day}.", day=self._day0)
        elif self.name in needed and name_key(self.name.text()) in taken:
            objection = _("Give the workshop a name that is not in use.")
        self.remark.setText(objection or _("The answer is kept as a version. The working plan does not change."))
        self.ok.setEnabled(not objection)
        self.resize(self.width(), self.sizeHint().height())

    def _choice(self, label: str, items: dict[str, str]) -> QComboBox:
        box = QComboBox()
        for key, text in items.items():
            box.addItem(text, key)
        return self._row(label, box)

    def _row(self, label: str, control: Control) -> Control:
        self._form.addRow(label, named(control, label))
        return control


def _dated(name: str, first: date) -> str:
    return _("{change} from {day}", change=name, day=first)


class WhatIfCommand(QObject):
    solved = Signal(str)
    """With the name of the new version."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context = context

    def run(self) -> None:
        context = self._context
        context.finish_typing()
        model = context.document.model
        if errors(model.problems) or not model.planned:
            context.ask.error(_("What if needs a project with trains to plan and no errors. See Needs attention."))
            return
        form = WhatIfForm(context.window, model)
        if context.ask.run(form):
            name, project = form.question()
            context.jobs.start(
                _("Solving: {name}", name=name),
                partial(_solved, project, search_parameters(len(context.document.evaluation.options))),
                partial(self._keep, name),
                on_failed=self._failed,
                locks=True,
            )

    def _keep(self, name: str, answer: Project) -> None:
        context, project = self._context, self._context.document.project
        name = versions.free_name(project, name)
        version = versions.saved(answer, name, date.today()).versions[-1]
        project = replace(project, versions=(*project.versions, version))
        if not has_room_for_versions(context, project):
            return
        context.document.edit(project, _("What If"))
        self.solved.emit(name)
        context.areas.bring_forward("years")
        context.say(_("“{name}” is kept as a version. The working plan has not changed.", name=name))

    def _failed(self, error: BaseException) -> None:
        if not isinstance(error, BadInput):
            raise error
        causes = dict.fromkeys(str(problem.cause) for problem in error.problems[:50])
        self._context.ask.error(_("This change cannot be planned."), "\n".join(causes))


def search_parameters(visits: int) -> SearchParameters:
    return SearchParameters(seconds=min(10 + visits / 100, 60))


def _solved(
    project: Project, parameters: SearchParameters, _on_progress: OnProgress, should_stop: ShouldStop
) -> Project:
    """Agreed dates stay where they can, so that what differs is the effect of the change."""
    model = build_model(project)
    best = plan(model, Request("monthly", parameters), should_stop=should_stop).evaluation
    # A search that is cut short must not make a change look worse than it is with every date left alone.
    unmoved = evaluate(model)
    if unmoved.rank[:-1] < best.rank[:-1]:
        best = unmoved
    return project_with(best)
