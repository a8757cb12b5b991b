"""The parts of the window, in the order of their tabs. Each has install(context), and is imported only then."""

from collections.abc import Iterator
from importlib import import_module

from hmp_desktop.ui.context import AppContext

_FEATURES = (
    "editors",
    "timeline",
    "years",
    "solving",
    "problems",
    "inspector",
    "advice",
    "importing",
    "updating",
    "exporting",
)


def installing(context: AppContext) -> Iterator[str]:
    """Installs one feature at each step, so that the window can answer in between."""
    for name in _FEATURES:
        import_module(f"hmp_desktop.ui.{name}").install(context)
        yield name
