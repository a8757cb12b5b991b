"""Runs in the shipped Python, and fails if something that the program needs was trimmed away."""

import importlib
import os
import pkgutil
import sys
from datetime import date

import holidays
from PySide6.QtCore import QLibraryInfo, QTranslator
from PySide6.QtGui import QImageReader
from PySide6.QtWidgets import QApplication

import hmp_desktop
from hmp_desktop.base import child
from hmp_desktop.workbook.readers import delimited

application = QApplication(["hmp"])
for module in pkgutil.walk_packages(hmp_desktop.__path__, "hmp_desktop."):
    importlib.import_module(module.name)
assert all(folder.startswith(sys.prefix) for folder in sys.path), sys.path
for language, name in (("zh_CN", "春节"), ("en_US", "Spring Festival")):
    assert name in holidays.country_holidays("CN", years=2027, language=language)[date(2027, 2, 6)], language
assert QTranslator().load("qtbase_zh_CN", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath))
assert child.run(os.getpid) != os.getpid()
# The libraries that read text are imported only when they are needed.
assert delimited.read_rows(delimited.decode("车组号;km\n8101;7".encode("gb18030")))[0] == ["车组号", "km"]

readable = {bytes(kind.data()).decode() for kind in QImageReader.supportedImageFormats()}
pictures = {os.path.splitext(name)[1][1:] for _, _, names in os.walk(hmp_desktop.__path__[0]) for name in names}
assert pictures & {"png", "svg", "jpg", "jpeg", "gif", "ico", "webp"} <= readable
