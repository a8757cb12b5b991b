"""The method and the paper's parameters. No planner needs to open this."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QGroupBox,
    QSpinBox,
    QWidget,
)

from hmp_desktop.base.text import N_, _, translate
from hmp_desktop.solver.search import METHODS, PaperParameters, SearchParameters

_METHODS = {
    "auto": N_("Automatic (recommended)"),
    "anneal": N_("Annealing alone"),
    "paper": N_("The paper's annealing, for comparison"),
    "exact": N_("Exact solver alone (slow)"),
}
# Label, least, most, decimals. A least of 0 stands for "derived from the data".
_PARAMETERS = {
    "beta_rate": (N_("Penalty for the rate, β₁ (km)"), 0, 1e12, 0),
    "beta_intake": (N_("Penalty for deliveries, β₂ (km)"), 0, 1e12, 0),
    "beta_capacity": (N_("Penalty for capacity, β₃ (km)"), 0, 1e12, 0),
    "start_temperature": (N_("Starting temperature (km)"), 0, 1e13, 0),
    "cooling": (N_("Cooling factor"), 0.01, 0.9999, 4),
    "generated_factor": (N_("Moves tried at a temperature, × |X|"), 0.01, 1000, 2),
    "accepted_factor": (N_("Moves accepted at a temperature, × |X|"), 0.01, 1000, 2),
    "least_acceptance": (N_("Stop when acceptance falls under"), 0.000001, 1, 6),
    "unchanged_coolings": (N_("Stop after so many unchanged coolings"), 1, 100_000, 0),
}


class AdvancedDialog(QDialog):
    def __init__(self, parent: QWidget, options: SearchParameters) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Advanced Search Settings"))
        self._options = options
        self.method, self.seed, self.paper = (
            QComboBox(),
            QSpinBox(maximum=2**30),
            QGroupBox(_("The paper's parameters")),
        )
        self.method.addItems([translate(_METHODS[method]) for method in METHODS])
        self.boxes: dict[str, QDoubleSpinBox] = {}
        parameters = QFormLayout(self.paper)
        for name, (label, least, most, decimals) in _PARAMETERS.items():
            box = self.boxes[name] = QDoubleSpinBox()
            box.setDecimals(decimals)
            box.setRange(least, most)
            box.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
            box.setSpecialValueText("" if least else _("From the data"))
            parameters.addRow(translate(label), box)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel | standard.RestoreDefaults)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.button(standard.RestoreDefaults).clicked.connect(self._restore_defaults)
        form = QFormLayout(self)
        form.addRow(_("Method"), self.method)
        form.addRow(_("Random seed"), self.seed)
        form.addRow(self.paper)
        form.addRow(buttons)
        self.method.currentIndexChanged.connect(self._enable_parameters)
        self._show(options)

    def options(self) -> SearchParameters:
        values: dict[str, Any] = {name: box.value() or None for name, box in self.boxes.items()}
        values["unchanged_coolings"] = int(values["unchanged_coolings"])
        method = METHODS[self.method.currentIndex()]
        return replace(self._options, method=method, seed=self.seed.value(), paper=PaperParameters(**values))

    def _show(self, options: SearchParameters) -> None:
        self.method.setCurrentIndex(METHODS.index(options.method))
        self.seed.setValue(options.seed)
        for name, box in self.boxes.items():
            box.setValue(getattr(options.paper, name) or 0)
        self._enable_parameters()

    def _restore_defaults(self) -> None:
        self._show(SearchParameters())

    def _enable_parameters(self) -> None:
        self.paper.setEnabled(METHODS[self.method.currentIndex()] == "paper")
