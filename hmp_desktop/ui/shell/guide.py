"""The planner's guide, offline."""

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from hmp_desktop.base.paths import resource
from hmp_desktop.base.text import _, language
from hmp_desktop.ui.controls import plain_label

_PICTURE_WIDTH = 660


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Pictures come from the guide's own folder alone, and are scaled to the page."""
        picture = QImage(str(resource("guide", "images", QUrl(name).fileName())))
        if picture.width() > _PICTURE_WIDTH:
            ratio = self.devicePixelRatioF()
            picture = picture.scaledToWidth(int(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture


class Guide(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(_("Planner's Guide"))
        self.search, self.contents, self.page = QLineEdit(), QListWidget(), _Page(openLinks=False)
        self.search.setPlaceholderText(_("Find in the guide"))
        self.search.setAccessibleName(_("Find in the guide"))
        self.contents.setAccessibleName(_("Contents"))
        self.page.setAccessibleName(_("Planner's Guide"))
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.page.document().setDocumentMargin(16)
        self.page.setMarkdown(resource("guide", f"{language()}.md").read_text(encoding="utf-8"))
        self._sections = self._lay_out(self.page.document())
        self.no_match = plain_label(_("No match"))
        self.no_match.hide()
        grid = QGridLayout(self)
        for row, widget in enumerate((self.search, self.no_match, self.contents)):
            widget.setFixedWidth(200)
            grid.addWidget(widget, row, 0)
        grid.addWidget(self.page, 0, 1, 3, 1)
        self.contents.currentRowChanged.connect(self._go_to)
        self.search.returnPressed.connect(self._find)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        self.resize(QSize(960, 680).boundedTo(self.screen().availableSize() - QSize(20, 50)))

    def _lay_out(self, document: QTextDocument) -> list[int]:
        """Give the headings air and list them. Returns where each stands in the text."""
        places = []
        block = document.begin()
        while block.isValid():
            if (style := block.blockFormat()).headingLevel() > 1:
                style.setTopMargin(22)
                style.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(style)
                self._list_heading(block.text(), is_chapter=style.headingLevel() == 2)
                places.append(block.position())
            block = block.next()
        return places

    def _list_heading(self, text: str, is_chapter: bool) -> None:
        item, font = QListWidgetItem(text, self.contents), self.contents.font()
        font.setBold(is_chapter)
        item.setFont(font)

    def _go_to(self, row: int) -> None:
        # Coming from the end puts the heading at the top of the page.
        self.page.moveCursor(QTextCursor.MoveOperation.End)
        cursor = self.page.textCursor()
        cursor.setPosition(self._sections[row])
        self.page.setTextCursor(cursor)

    def _find(self) -> None:
        document, text = self.page.document(), self.search.text().strip()
        found = document.find(text, self.page.textCursor())
        if found.isNull():
            found = document.find(text)
        self.no_match.setVisible(bool(text) and found.isNull())
        if not found.isNull():
            self.page.setTextCursor(found)
