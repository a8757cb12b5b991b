"""Remedies when nothing fits, and what each limit costs."""

from hmp_desktop.ui.context import AppContext


def install(context: AppContext) -> None:
    """Its commands return with the port of the advice layer."""
