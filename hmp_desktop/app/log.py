"""The log of unexpected errors. It stays on this PC."""

import contextlib
import platform
import traceback
from datetime import datetime
from pathlib import Path

from hmp_desktop.base.paths import user_folder
from hmp_desktop.base.text import _
from hmp_desktop.base.version import __version__

_MOST_BYTES = 2_000_000


def log_path() -> Path:
    return user_folder("logs") / "errors.log"


def log_error(error: BaseException) -> Path:
    path = log_path()
    heading = f"{datetime.now():%Y-%m-%d %H:%M:%S} hmp {__version__}, {platform.platform()}"
    with contextlib.suppress(OSError):
        mode = "w" if path.exists() and path.stat().st_size > _MOST_BYTES else "a"
        with path.open(mode, encoding="utf-8", errors="backslashreplace") as log:
            print(heading, "".join(traceback.format_exception(error)), sep="\n", file=log)
    return path


def where_logged(path: Path) -> str:
    return _("This error was not expected. Its details are in {path}", path=path)
