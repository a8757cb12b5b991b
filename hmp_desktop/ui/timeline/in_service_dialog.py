"""Asks for the days on which the selected trains may not be away. The answer is a Calendar row."""

from collections.abc import Collection

from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from hmp_desktop.base.text import _, listing
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.visits import Option, Stay, VisitId
from hmp_desktop.project.rows import Period
from hmp_desktop.ui.controls import date_box, date_in, plain_label

_MOST_NAMES = 4


class InServiceDialog(QDialog):
    def __init__(self, evaluation: Evaluation, visits: Collection[VisitId], parent: QWidget) -> None:
        super().__init__(parent)
        model, ids = evaluation.model, {visit.train_id for visit in visits}
        self._evaluation, self._trains = evaluation, [train for train in model.trains if train.id in ids]
        names = listing((train.name for train in self._trains), _MOST_NAMES)
        self.first, self.last = date_box(), date_box()
        # The usual reason is that a visit stands in the way, so its days are the first suggestion.
        option: Option | None = evaluation.option(min(visits))
        for box, day in zip((self.first, self.last), (option.delivery, option.back) if option else (0, 6), strict=True):
            box.setDate(QDate(*model.date_of(day).timetuple()[:3]))
            box.dateChanged.connect(self._judge)
        self.reason = QLineEdit(placeholderText=_("{train} in service", train=names))
        self.firm = QCheckBox(_("Firm: break any other limit first"))
        self.answer = plain_label(wrap=True)
        self.answer.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.answer.setMinimumSize(400, 3 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox()
        self.ok = buttons.addButton(_("OK"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(_("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        self.setWindowTitle(_("Keep {trains} in service", trains=names))
        form = QFormLayout(self)
        form.addRow(_("From"), self.first)
        form.addRow(_("To"), self.last)
        form.addRow(_("Name in the Calendar"), self.reason)
        form.addRow("", self.firm)
        form.addRow(self.answer)
        form.addRow(buttons)
        self._judge()

    @property
    def period(self) -> Period:
        return Period(
            name=self.reason.text().strip() or self.reason.placeholderText(),
            first=date_in(self.first),
            last=date_in(self.last),
            trains_in_service=tuple(train.name for train in self._trains),
            firm=self.firm.isChecked(),
        )

    def _judge(self) -> None:
        model = self._evaluation.model
        first, last = (model.day_of(date_in(box)) for box in (self.first, self.last))

        def is_away(stay: Stay | None) -> bool:
            transfer = stay.pattern.transfer_days if stay else 0
            return stay is not None and stay.stop - transfer <= last and stay.back + transfer >= first

        gone = [train.name for train in self._trains if is_away(train.last_stay)]
        planned = [each.name for each in self._trains if any(is_away(option.stay) for option in each.written)]
        self.ok.setEnabled(first <= last)
        if first > last:
            text = _("The last day is before the first.")
        elif gone:
            text = _("{trains} went in already, and is away on some of these days.", trains=listing(gone, _MOST_NAMES))
        elif planned:
            text = _(
                "The plan has {trains} away on some of these days. "
                "That is a conflict until you move the visit or solve.",
                trains=listing(planned, _MOST_NAMES),
            )
        else:
            text = _("No visit is planned on these days, and solving will keep it so.")
        self.answer.setText(text)
