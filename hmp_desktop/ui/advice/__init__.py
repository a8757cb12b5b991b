"""Remedies when nothing fits, and what each limit costs."""

from hmp_desktop.ui.advice.adviser import Adviser
from hmp_desktop.ui.context import AppContext


def install(context: AppContext) -> None:
    Adviser(context)
