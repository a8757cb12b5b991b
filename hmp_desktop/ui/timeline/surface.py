"""What the rows and the occupancy strip have in common as widgets."""

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from hmp_desktop.ui.controls import plain_tip, use_chart_font
from hmp_desktop.ui.timeline.scene import Scene


class Surface(QWidget):
    def __init__(self, scene: Scene, name: str) -> None:
        super().__init__()
        self.scene, self.viewport = scene, scene.viewport
        self._tip_is_open = False
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        use_chart_font(self)
        scene.changed.connect(self.redraw)
        self.viewport.panned.connect(self.redraw)

    def redraw(self) -> None:
        if self._tip_is_open:
            # It tells of the plan as it was.
            self._tip_is_open = False
            QToolTip.hideText()
        self.update()

    def tip(self, point: QPointF) -> list[str]:
        raise NotImplementedError

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.viewport.turn_wheel(event)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            text = plain_tip("\n".join(self.tip(QPointF(event.pos()))))
            QToolTip.showText(event.globalPos(), text.replace("pre-wrap", "pre", 1), self)
            self._tip_is_open = bool(text)
            return True
        return super().event(event)
