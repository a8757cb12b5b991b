"""Any chart of the window, to the clipboard or a PNG."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QCoreApplication, QEventLoop, QObject
from PySide6.QtGui import QGuiApplication, QImage, QImageWriter
from PySide6.QtWidgets import QMenu, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_action

if TYPE_CHECKING:
    from hmp_desktop.report.content import Meter

_SHARPNESS = 2
"""Pixels of the picture to one of the screen, so that it holds up in a printed document."""


class Pictures(QObject):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        self._context = context
        self._menus: dict[QMenu, Callable[[str], None]] = {}
        for key, title, run in (
            ("copy-chart", _("Copy Chart"), self._copy),
            ("save-chart", _("Save Chart as PNG"), self._save),
        ):
            menu = context.actions.add_menu("file/export", title)
            menu.setObjectName(key)
            menu.aboutToShow.connect(self._fill)
            self._menus[menu] = run
        context.document.opened.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        for menu, run in self._menus.items():
            menu.clear()
            menu.setEnabled(self._context.document.is_open)
            for title in self._context.charts:
                menu.addAction(plain_action(title), partial(run, title))

    def _picture(self, title: str) -> QImage:
        chart = self._context.charts[title]
        if not chart.isVisible():
            # A chart on a hidden tab has neither its size nor the latest plan.
            self._context.areas.reveal(chart)
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        return picture_of(chart)

    def _copy(self, title: str) -> None:
        QGuiApplication.clipboard().setImage(self._picture(title))
        self._context.say(_("Copied as a picture: {title}", title=title))

    def _save(self, title: str) -> None:
        from hmp_desktop.ui.exports import save

        save(self._context, title, (".png",), partial(_write_png, self._picture(title)))


def picture_of(chart: QWidget) -> QImage:
    ratio = max(_SHARPNESS, chart.devicePixelRatioF())
    picture = QImage(chart.size() * ratio, QImage.Format.Format_RGB32)
    picture.setDevicePixelRatio(ratio)
    picture.fill(chart.palette().base().color())
    chart.render(picture)
    return picture


def _write_png(picture: QImage, path: Path, meter: "Meter") -> None:
    from hmp_desktop.report.files import report_file

    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(picture)
    with report_file(path, (".png",), meter, force=True) as temporary:
        temporary.write_bytes(buffer.data().data())
