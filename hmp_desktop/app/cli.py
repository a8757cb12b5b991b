"""The hmp command. Each command's module is loaded only when it runs, so only the window and the PDF load Qt."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from hmp_desktop.app import arguments
from hmp_desktop.base.files import SaveError
from hmp_desktop.project.problems import BadInput

BAD_INPUT, UNEXPECTED, INTERRUPTED = 2, 3, 130


def main(words: Sequence[str] | None = None) -> int:
    _make_streams_safe()
    args = arguments.parse(list(sys.argv[1:] if words is None else words))
    name = "window" if args.command == "demo" else args.command
    if name != "window":
        # A large project is a million small objects with no cycles, so looking for cycles often only slows it down.
        gc.set_threshold(200_000)
    try:
        status = int(import_module(f"hmp_desktop.app.{name}_command").run(args))
        sys.stdout.flush()
        return status
    except (BadInput, SaveError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return INTERRUPTED
    except Exception as error:
        # Python's own status for this is 1, which a script would take for a written plan.
        from hmp_desktop.app.log import log_error, where_logged

        print(f"{type(error).__name__}: {error}", where_logged(log_error(error)), sep="\n", file=sys.stderr)
        return UNEXPECTED


def _make_streams_safe() -> None:
    """A GBK console lacks some characters, and a program started without a console has no streams at all."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
