"""The commands and their flags. These are a contract and are never translated; their help is."""

import argparse
import math
from datetime import date

from hmp_desktop.base.text import LANGUAGES, N_, _, set_language, translate
from hmp_desktop.base.version import __version__
from hmp_desktop.project import sizes
from hmp_desktop.report.parts import PAPERS, PARTS, USUAL_PARTS, Part, parts_named

COMMANDS = ("demo", "solve", "check", "import", "update", "export", "compare")
_USAGE = "hmp [FILE] | hmp {" + ",".join(COMMANDS) + "} ..."

# What argparse says by itself.
N_("usage: ")
N_("positional arguments")
N_("options")
N_("show this help message and exit")
N_("%(prog)s: error: %(message)s\n")
N_("the following arguments are required: %s")
N_("unrecognized arguments: %s")
N_("invalid choice: %(value)r (choose from %(choices)s)")
N_("expected one argument")
N_("not allowed with argument %s")
N_("ignored explicit argument %r")
N_("argument %(argument_name)s: %(message)s")


def parse(words: list[str]) -> argparse.Namespace:
    """Sets the language first, so that the help is in it too."""
    # argparse looks for a system catalogue of its own, which Python does not ship.
    vars(argparse)["_"] = translate
    window = argparse.ArgumentParser(prog="hmp", usage=_USAGE, allow_abbrev=False, add_help=False)
    window.add_argument("--lang", choices=LANGUAGES)
    early, rest = window.parse_known_args(words)
    if early.lang:
        set_language(early.lang)
    misspelt_command = len(rest) > 1 and rest[0].isalpha()
    if misspelt_command or (rest and rest[0] in (*COMMANDS, "-h", "--help", "--version")):
        return _parser().parse_args(words)
    window.add_argument("file", nargs="?")
    window.set_defaults(command="window")
    return window.parse_args(words)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hmp",
        usage=_USAGE,
        description=_("Plans the high-level maintenance of high-speed trains. With no command, opens the window."),
        epilog=_("Exit status: 0 done; 1 the plan breaks a limit; 2 bad input, and nothing is written."),
    )
    parser.add_argument("--version", action="version", version=f"hmp {__version__}", help=_("show the version"))
    parser.add_argument("--lang", choices=LANGUAGES, help=_("the language of messages and reports"))
    commands = parser.add_subparsers(dest="command", prog="hmp", metavar="COMMAND")

    def command(name: str, text: str, *inputs: tuple[str, str], output: str = "") -> argparse.ArgumentParser:
        each = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for dest, shown in inputs:
            each.add_argument(dest, metavar=shown)
        if output:
            each.add_argument("-o", "--output", required=True, metavar="OUT", help=output)
            each.add_argument("--force", action="store_true", help=_("replace OUT even if that loses what it holds"))
        if name not in ("demo", "export"):
            each.add_argument("--json", action="store_true", help=_("print one JSON object and nothing else"))
        text = _("the language of messages and reports")
        each.add_argument("--lang", choices=LANGUAGES, default=argparse.SUPPRESS, help=text)
        return each

    source, workbook = ("input", "IN"), _("the .xlsx workbook to write")
    command("demo", _("open the example and start solving"))
    _solve_flags(command("solve", _("find a delivery date for every train"), source, output=workbook))
    command("check", _("check the dates as they stand"), source)
    text = _("turn a mileage report or a hand-made plan into a project")
    _import_flags(command("import", text, ("table", "TABLE"), output=workbook))
    text = _("do the month's work: take in a mileage report, forecast, re-plan with few changes and set km targets")
    _update_flags(command("update", text, ("project", "PROJECT"), ("report", "REPORT"), output=workbook))
    _export_flags(command("export", _("write a report"), source, output=_("a .pdf, .xlsx or .csv file")))
    text = _("list what changed between two plans; one may be a hand-made table of dates")
    command("compare", text, ("old", "OLD"), ("new", "NEW"))
    return parser


def _search_flags(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument
    flag("--seconds", type=_seconds, default=10.0, metavar="S", help=_("the time for the search (default: 10)"))
    flag(
        "--iterations",
        type=_iterations,
        metavar="N",
        help=_("search for N iterations, whatever the time, and get the same plan on every run"),
    )
    flag("--seed", type=_seed, default=0, metavar="N", help=_("another number gives another search"))
    text = _("set Caution: how much slack the plan leaves for stays that overrun and km that stray")
    flag("--caution", type=str.lower, choices=("none", "low", "normal", "high"), help=text)


def _solve_flags(parser: argparse.ArgumentParser) -> None:
    _search_flags(parser)
    flag = parser.add_argument
    flag("--method", choices=("auto", "anneal", "paper", "exact"), default="auto", help=_("default: auto"))
    ways = parser.add_mutually_exclusive_group()
    for name, way, text in (
        (
            "--few-changes",
            "few changes",
            _("move few dates (default for an approved plan)"),
        ),
        ("--repair", "fewest moves", _("move as few trains as possible from the dates in IN")),
        ("--save-km", "save km", _("move any date where that lowers the expected loss, but keep to the approved days")),
        ("--afresh", "afresh", _("keep only pinned and frozen dates (default for a plan that is not approved)")),
    ):
        ways.add_argument(name, dest="way", action="store_const", const=way, help=text)


def _import_flags(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument
    flag("--into", metavar="PROJECT", help=_("the project to update, whose rules and limits are kept"))
    text = _("keep a hand-made plan as a version to compare with, and change nothing else")
    flag("--compare-only", action="store_true", help=text)
    flag("--start", type=_day, metavar="DATE", help=_("the first day of the plan"))
    flag("--end", type=_day, metavar="DATE", help=_("the last day of the plan"))
    _report_flags(parser)


def _update_flags(parser: argparse.ArgumentParser) -> None:
    text = _("the new Plan start (default: the day after the newest reading)")
    parser.add_argument("--start", type=_day, metavar="DATE", help=text)
    _report_flags(parser)
    _search_flags(parser)


def _report_flags(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument
    text = _(
        "forecast works out each pace from all readings; cautious ends no window after the depot's lapse date; own "
        "takes each train's own pace (default: forecast)"
    )
    flag("--pace", choices=("forecast", "cautious", "own"), default="forecast", help=text)
    text = _("set up an unknown type from a similar one")
    flag("--like", action="append", default=[], metavar="TYPE=SIMILAR", help=text)
    flag("--sheet", metavar="NAME", help=_("read only this sheet"))
    text = _("remove the trains that the report lacks, or shows as scrapped or transferred")
    flag("--remove-missing", action="store_true", help=text)
    text = _("the report's true day: it corrects a wrong date, or confirms a surprising one")
    flag("--read-on", type=_day, metavar="DATE", help=text)


def _export_flags(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument
    text = _("the year of the report, or all (default: the year for signature)")
    flag("--year", type=_year, metavar="YEAR", help=text)
    text = _("what the report holds, with commas between: {parts}", parts=", ".join(("usual", "all", *PARTS)))
    flag("--parts", type=_parts, default=USUAL_PARTS, metavar="PARTS", help=text)
    flag("--from", dest="first", type=_day, metavar="DATE", help=_("the first day of the report"))
    flag("--to", dest="last", type=_day, metavar="DATE", help=_("the last day of the report"))
    flag("--workshop", metavar="NAME", help=_("report on this workshop alone"))
    flag("--paper", type=str.lower, choices=PAPERS, default="a4", help=_("default: a4"))


def _year(text: str) -> int | str:
    if text.lower() == "all":
        return "all"
    if text.isascii() and text.isdigit() and len(text) == 4 and sizes.FIRST_YEAR <= int(text) <= sizes.LAST_YEAR:
        return int(text)
    raise argparse.ArgumentTypeError(_("give a year such as 2027, or all"))


def _parts(text: str) -> tuple[Part, ...]:
    try:
        return parts_named(word.strip() for word in text.lower().replace("，", ",").split(","))
    except KeyError:
        raise argparse.ArgumentTypeError(_("choose from: {parts}", parts=", ".join(("usual", "all", *PARTS)))) from None


def _seconds(text: str) -> float:
    try:
        if math.isfinite(seconds := float(text)) and seconds >= 0:
            return seconds
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(_("“{text}” is not a number of seconds", text=text))


def _seed(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(_("“{text}” is not a whole number", text=text)) from None


def _iterations(text: str) -> int:
    if (number := _seed(text)) < 1:
        raise argparse.ArgumentTypeError(_("The number of iterations must be 1 or more"))
    return number


def _day(text: str) -> date | None:
    from hmp_desktop.workbook.cells import CellError, parse_date

    try:
        return parse_date(text)
    except CellError as error:
        raise argparse.ArgumentTypeError(f"{text}: {error.cause}") from None
