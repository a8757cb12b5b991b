"""Gives every menu item an access key as its menu opens, so that whoever adds an item need not choose one."""

import re
import string

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from hmp_desktop.base.text import language

_KEYS = string.ascii_uppercase + "1234567890"
_APPENDED_KEY = re.compile(r"\(&\w\)")
_MARK = re.compile(r"&(.)")


def key_of(text: str) -> str:
    return next((marked.upper() for marked in _MARK.findall(text) if marked != "&"), "")


class AccessKeys(QObject):
    def watch(self, menu: QMenu) -> None:
        """Call it after connecting whatever fills the menu as it opens."""
        if not menu.property("has_access_keys"):
            menu.setProperty("has_access_keys", True)
            menu.aboutToShow.connect(self._assign)

    def _assign(self) -> None:
        if isinstance(menu := self.sender(), QMenu):
            assign_access_keys(menu)
            for submenu in menu.findChildren(QMenu):
                self.watch(submenu)


def assign_access_keys(menu: QMenu) -> None:
    """A key that an item has already stays, unless an item above it has the same."""
    taken: set[str] = set()
    lacking = []
    for action in menu.actions():
        key = key_of(action.text())
        if key and key not in taken:
            taken.add(key)
        elif action.text() and not action.isSeparator():
            lacking.append(action)
    # A short label has few letters to choose from, so it chooses first.
    for action in sorted(lacking, key=lambda each: len(each.text())):
        taken.add(_give_key(action, taken))


def _give_key(action: QAction, taken: set[str]) -> str:
    label, tab, shortcut = action.text().partition("\t")
    label = _MARK.sub(lambda mark: "&&" if mark[1] == "&" else mark[1], _APPENDED_KEY.sub("", label))
    initials = "".join(word[0] for word in label.split())
    # A Chinese label has no letters, so the command's English name suggests one, as on Windows: 保存(S).
    wanted = (initials + label if language() == "en" else "") + action.objectName() + _KEYS
    key = next((each for each in wanted.upper() if each in _KEYS and each not in taken), "")
    if not key:
        return ""
    found = re.search(rf"\b{key}", label, re.IGNORECASE) or re.search(key, label, re.IGNORECASE)
    if found and language() == "en":
        label = f"{label[: found.start()]}&{label[found.start() :]}"
    else:
        words = label.removesuffix("…")
        label = f"{words}(&{key}){label[len(words) :]}"
    # A toolbar button shows the same action, and has no use for the key.
    action.setIconText(action.iconText())
    action.setText(label + tab + shortcut)
    return key
