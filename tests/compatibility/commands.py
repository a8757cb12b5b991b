"""The command lines whose results are on record, and how a result is taken. It runs on any release."""

import contextlib
import csv
import io
import json
from datetime import datetime
from pathlib import Path

import openpyxl

from hmp_desktop.app.cli import main

DATA = Path(__file__).parent / "data"
RECORDS = Path(__file__).parent / "records"

COMMANDS = {
    "check-unplanned": "check unplanned.xlsx",
    "check-approved-en": "check approved-en.xlsx",
    "check-approved-zh": "check approved-zh.xlsx",
    "check-breaches": "check breaches.xlsx",
    "check-own-names": "check own-names.xlsx",
    "check-rolled": "check rolled.xlsx",
    "check-imported": "check imported.xlsx",
    "check-updated": "check updated.xlsx",
    "solve-unplanned": "solve unplanned.xlsx -o OUT.xlsx --seconds 60 --seed 1",
    "solve-exact": "solve approved-zh.xlsx -o OUT.xlsx --seconds 60 --method exact",
    "solve-imported": "solve imported.xlsx -o OUT.xlsx --seconds 60",
    "solve-repair": "solve approved-en.xlsx -o OUT.xlsx --seconds 2 --repair",
    "solve-impossible": "solve impossible.xlsx -o OUT.xlsx --seconds 2",
    "import-report": "import depot-report.xlsx -o OUT.xlsx",
    "import-own-pace": "import depot-report-gb18030.csv -o OUT.xlsx --pace own --start 2027-04-01 --end 2028-03-31",
    "import-into": "import depot-report-next-month.xlsx --into imported.xlsx -o OUT.xlsx",
    "import-hand-made": "import hand-made.csv --into unplanned.xlsx -o OUT.xlsx",
    "compare-moves": "compare approved-en.xlsx breaches.xlsx",
    "compare-updated": "compare imported.xlsx updated.xlsx",
    "export-xlsx": "export approved-en.xlsx -o OUT.xlsx",
    "export-xlsx-breaches": "export breaches.xlsx -o OUT.xlsx --from 2027-04-15 --to 2027-05-15 --paper a3",
    "export-xlsx-zh": "export approved-zh.xlsx -o OUT.xlsx --lang zh",
    "export-xlsx-breaches-zh": "export breaches.xlsx -o OUT.xlsx --from 2027-04-15 --to 2027-05-15 --lang zh",
    "export-csv-breaches-zh": "export breaches.xlsx -o OUT.csv --lang zh",
    "export-csv": "export approved-en.xlsx -o OUT.csv",
    "export-csv-workshop": "export approved-en.xlsx -o OUT.csv --workshop South",
    "export-csv-own-form": "export approved-zh.xlsx -o OUT.csv --lang zh",
}


def result_of(name, folder):
    """The exit status, and the JSON that the command prints or the file that it exports."""
    words = [_with_folder(word, folder) for word in COMMANDS[name].split()]
    if "--lang" not in words:
        words += ["--lang", "en"]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = main(words if words[0] == "export" else [*words, "--json"])
    if words[0] != "export":
        return {"status": status, "json": json.loads(printed.getvalue())}
    if "OUT.csv" in COMMANDS[name]:
        with (folder / "OUT.csv").open(encoding="utf-8-sig", newline="") as file:
            return {"status": status, "csv": list(csv.DictReader(file))}
    sheets = openpyxl.load_workbook(folder / "OUT.xlsx")
    return {"status": status, "sheets": {sheet.title: list(map(_plain, sheet.values)) for sheet in sheets}}


def _with_folder(word, folder):
    if word.endswith((".xlsx", ".csv")):
        return str((folder if word.startswith("OUT") else DATA) / word)
    return word


def _plain(row):
    return [cell.date().isoformat() if isinstance(cell, datetime) else cell for cell in row if cell is not None]
