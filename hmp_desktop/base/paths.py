"""Where the program's own files and the user's settings, logs and copies of projects live."""

import os
import tempfile
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent.parent
_NAME = "HMP Desktop"


def resource(*parts: str) -> Path:
    """A shipped file: inside the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / "resources"
    return (inside if inside.is_dir() else _PACKAGE.parent / "resources").joinpath(*parts)


def user_folder(name: str) -> Path:
    """A folder of this user's, made if need be. HMP_HOME moves them all."""
    home = Path(os.environ.get("HMP_HOME") or platformdirs.user_data_path(_NAME, appauthor=False))
    for root in (home, Path(tempfile.gettempdir()) / _NAME):
        try:
            (root / name).mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(root / name, os.W_OK):
            return root / name
    return Path(tempfile.mkdtemp(prefix="hmp-"))
