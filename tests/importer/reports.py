"""Mileage reports small enough to work by hand."""

import csv
from datetime import date, timedelta
from pathlib import Path

import openpyxl

from hmp_desktop.importer.importing import Choices, import_table
from hmp_desktop.importer.table.source import open_source

SAMPLES = Path(__file__).parent / "samples"
READ = date(2027, 3, 9)
HEADINGS = {
    "type": "车型",
    "number": "车组号",
    "read": "更新时间",
    "total": "总累计走行公里",
    "last": "上次高级修程",
    "back": "上次高级修修竣日期",
    "at_return": "上次高级修修竣时走行公里",
    "since": "上次高级修程后走行公里",
    "level": "下次高级修程",
    "due_km": "下次高级修到期走行公里",
    "due": "到期日期",
    "lapse": "失修日期",
}
KEYS = list(HEADINGS)[:10]


def on(days):
    return READ + timedelta(days)


def row(number=1, since=1_000_000, days=500, at_return=2_400_000, read=READ, **cells):
    """By default 2,000 km a day, and due for a III in 100 days, with a window from day 40 to day 160."""
    usual = {"type": "CRH5A", "number": number, "read": read, "total": at_return + since, "last": "四级修"}
    usual |= {"back": read - timedelta(days), "at_return": at_return, "since": since, "level": "三级修"}
    return usual | {"due_km": at_return + 1_200_000} | cells


def table(folder, rows, name="table.csv"):
    with (folder / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return folder / name


def report(folder, *rows):
    return table(folder, [HEADINGS.values(), *([each.get(key) for key in HEADINGS] for each in rows)], "report.csv")


def block(*rows, keys=KEYS, headed=True):
    return [[HEADINGS[key] for key in keys]] * headed + [[each.get(key) for key in keys] for each in rows]


def book(folder, change=None, **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    if change:
        change(made)
    made.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def imported(path, into=None, pace="cautious", **choices):
    """Not by the forecast, so that a train's figures can be worked out by hand from its own row."""
    return import_table(open_source(path), into, Choices(pace=pace, **choices))


def train_of(outcome, name="CRH5A-1"):
    return next(train for train in outcome.project.fleet if train.name == name)


def window_of(outcome, name="CRH5A-1"):
    """Its first, due and last day."""
    train = outcome.model.train(train_of(outcome, name).id)
    return tuple(map(outcome.model.date_of, (train.window.start, train.due.day, train.window.end)))


def kinds(outcome, name="CRH5A-1"):
    return {doubt.kind for doubt in (*outcome.doubts, *outcome.explanations) if doubt.train == name}
