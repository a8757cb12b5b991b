"""What each kind of doubt says. The kinds are saved in workbooks: add to them, and never rename one."""

import re

from hmp_desktop.base.text import N_, _, listing, translate
from hmp_desktop.domain.project import Doubt
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.importer.table.headings import COLUMNS, field_title
from hmp_desktop.workbook.cells import CellError

# The gravest first: the saved list keeps this order.
_WORDING = {
    "unplannable": N_("The row says too little to plan this train. Solving waits until {field} is filled in."),
    "no-train": N_("The row names no train and is left out: {found}"),
    "row-unused": N_("The row cannot be used, so the train keeps its earlier values."),
    "other-sheets": N_("Only sheet {taken} was read. These look like reports too: {found}."),
    "unread-column": N_("The column “{found}” is not read. If planning needs it, match it in the import dialog."),
    "rival-column": N_("The column “{found}” could be {field} too. {taken} is the one that is read."),
    "unread-block": N_("These cells fit no headings that are known, and are not read. They begin: {found}."),
    "other-table": N_("This table is not read with the others; import it by itself. It begins: {found}."),
    "hidden-sheet": N_("This sheet is hidden, and is not read. It begins: {found}."),
    "split-number": N_("The commas in {found} split it over several cells, so the row is left out."),
    "no-reading": N_("No table of the file gives a reading for this train, so its row is left out."),
    "struck-row": N_("The row is struck out, and is left out."),
    "struck-cell": N_("{field} is struck out, so {found} is not used."),
    "time-zone": N_("Times of another zone are turned into China's (UTC+8): {found} is read as {taken}."),
    "miles": N_("The distances are in miles, and are converted to km."),
    "left": N_("The report says “{found}”, so the train is left out."),
    "left-kept": N_("The report says “{found}”. Until you remove the train it is stored, and has no visit."),
    "stored": N_("The report says “{found}”. The train is kept, with no visit and outside the fleet size."),
    "maybe-left": N_("The report says “{found}”. The train is planned as usual; mark it as stored if it does not run."),
    "only-older": N_("The newer table lacks it, so it may have left. Its reading of {found} is used."),
    "renumbered": N_("It has the counters of {found}, which the report lacks. That train takes the new number."),
    "maybe-renumbered": N_("Its odometer fits {found}, which the report lacks. If they are one train, remove {found}."),
    "stuck": N_(
        "It has stood at {found} km since {taken}. Is it parked, or is the reading stuck? The reading is used."
    ),
    "jumped": N_("It cannot have run {found} km in the {taken} days since its last reading. The new reading is used."),
    "note-row": N_("The row is a note, and is left out: {found}"),
    "no-day": N_("The table does not say when it was read, so its readings are not used. Give Plan start to use them."),
    "no-types": N_("The table gives no types. Its trains are taken as {taken}."),
    "no-paces": N_("No train shows a pace, so {taken} km a day stands in for the median."),
    "no-reading-dates": N_("The table gives no reading dates. Every reading is taken as of {taken}."),
    "date-order": N_("A date such as {found} is ambiguous. Going by the table's other dates, it is read as {taken}."),
    "ten-thousands": N_("The km are so small that they are taken to be in units of 10,000 km."),
    "interval": N_(
        "The report has {found} km between visits, the rule {taken}. Interval and cycles follow the report."
    ),
    "interval-days": N_("The time limit of {found} days is taken to have grown with the interval, to {taken}."),
    "interval-typed": N_("The report has {found} km between visits. Due km follow it; your rule of {taken} km stays."),
    "interval-kept": N_("The report has {found} km between visits. The rule's {taken} km are used, as you chose."),
    "workshop": N_("No reading since {found}, and near its due km: taken to be in the workshop since {taken}."),
    "said-away": N_("The table says “{found}”, but the reading does not show it in the workshop. It is planned."),
    "return-ahead": N_("Its return, {found}, is later than the report. Until then it is taken to be in the workshop."),
    "overrun": N_("It should have been back on {found}, but the report shows no return. Expected on {taken}."),
    "stopped-pinned": N_("No reading since {found}: it may be in the workshop already. Its pin on {taken} stays."),
    "gone": N_("Its planned date has come and its odometer has stopped: taken to be in the workshop since {taken}."),
    "seen-running": N_("It was in the workshop, but has run on to {found} km. Its return is taken as {taken}."),
    "never-went": N_(
        "It was taken to be in the workshop since {found}, but is running. Level {taken} is planned again."
    ),
    "report-lags": N_("The report has it running towards level {found}; the project's visit of {taken} stands."),
    "overdue": N_("At {found} km it is past its due km of {taken}, and still running."),
    "error-cell": N_("{field} holds the error {found}."),
    "empty-formula": N_("{field} holds a formula with no stored result."),
    "unreadable": N_("{field} cannot be read: “{found}”."),
    "blank": N_("{field} is blank."),
    "extra-digit": N_("{found} km cannot be right; it may have an extra digit."),
    "lost-digit": N_("{found} km since the return lacks a digit. Going by the total, it is {taken}."),
    "below-return": N_("The total of {found} km is below the km at the last return."),
    "wrong-total": N_(
        "The total of {found} km is not the km at the return plus the km since. Their sum, {taken}, is used."
    ),
    "went-back": N_("The odometer went back from {taken} to {found} km. The new reading is used."),
    "future-reading": N_("The reading of {found} is far later than all the others."),
    "older": N_("The reading of {found} is older than the project's of {taken}, and is not used."),
    "odd-level": N_("There is no rule for level “{found}”."),
    "odd-sequence": N_("Level {found} does not usually follow level {taken}. It is planned as the report says."),
    "odd-due": N_("A due km of {found} does not fit the km at the last return."),
    "odd-interval": N_("It is due {found} km after its last return, not {taken}. The report's due km is used."),
    "no-odometer": N_("There is no total, so the odometer is counted from the last return and no cycle limit applies."),
    "due-from-depot": N_("There is no usable reading, so the report's own due date, {taken}, is used."),
    "lapse-early": N_("The depot's lapse date {found} is far sooner than the reading gives. The window ends by it."),
    "no-cycle": N_("Rules has no Cycle km. With the usual cycle it would be due at {taken} km, not {found}."),
    "duplicate-differs": N_("The train is listed twice with different values. The newer row, at {taken}, is used."),
    "plan-unmatched": N_("The project has no such train, so its date is not used."),
    "plan-ambiguous": N_("Several trains have the number {found}: {taken}. Add the type; the date is not used."),
    "plan-other-visit": N_("{found} belongs to another visit than the one that is planned, and is not used."),
    "plan-outside": N_("{found} is outside the train's window, {taken}. The date is set all the same."),
    "plan-twice": N_("The train has a second date, {found}. The first, in the row of {taken}, is used."),
    "plan-pinned": N_("The table says {found}, but the train is pinned to {taken}, which stays."),
    "plan-blank": N_("The row has no date, so the train keeps its own."),
    "missing": N_("It is not in the report, and is kept as it was."),
    "kept-typed": N_("{field}: the report gives {found}; the {taken} that you typed stays."),
    "finished": N_("The report shows its level {found} visit as finished. It is planned for the next one."),
    "parked": N_("No reading since {found}, but far from its due km: taken as parked."),
    "not-workshop": N_("No reading since {found}, but you said that it is not in the workshop."),
    "capped": N_("The cycle limit brings its due km forward from {found} to {taken}."),
    "impossible-pace": N_("A pace of {found} km a day cannot be right. Its type's median, {taken}, is used."),
    "unlikely-pace": N_("A pace of {found} km a day is hardly possible. It is used as the table gives it."),
    "odd-pace": N_("Its pace of {found} km a day is far from its type's median of {taken}. Its own is used."),
    "slow-start": N_("Its pace of {taken} km a day rests on {found} days only, and may rise."),
    "zero-km": N_("It has run 0 km since its return. Its type's median pace, {taken} km a day, is used."),
    "just-back": N_("It is back only since {found}. Its type's median pace, {taken} km a day, is used."),
    "new": N_("It has no last visit. Its type's median pace, {taken} km a day, is used."),
    "blank-date": N_("The date of its last return is blank. Its type's median pace, {taken} km a day, is used."),
    "no-pace": N_("The row gives no pace. Its type's median pace, {taken} km a day, is used."),
    "approximate": N_("“{found}” is no exact date, and is taken as {taken}."),
    "not-due": N_("It has no level, so it counts in the fleet but is not planned."),
    "shared-number": N_("{taken} has the number {found} too. They are taken as two trains."),
    "duplicate": N_("The row repeats the one at {taken}, and is left out."),
    "totals-row": N_("“{found}” is a row of totals, and is left out."),
    "corrected": N_("{field}: you corrected “{found}” to {taken}."),
    "hidden-rows": N_("Hidden rows are imported too: {found}."),
}
ORDER = {kind: place for place, kind in enumerate(_WORDING)}
_ENDS_WITH_WHAT_WAS_TAKEN = frozenset(
    ("error-cell", "empty-formula", "unreadable", "blank", "extra-digit", "below-return", "future-reading")
) | {"odd-level", "odd-due"}
_NAMES_LEVELS = frozenset(("never-went", "report-lags", "odd-sequence", "finished"))
_NAMES_UNREAD_TRAINS = frozenset(("unread-block", "other-table", "hidden-sheet"))


def doubt_text(doubt: Doubt) -> str:
    """What was found and what was assumed, without the train and the cell."""
    if doubt.kind not in _WORDING:
        return " ".join(filter(None, (doubt.kind, doubt.found, doubt.assumed)))
    found, taken = (
        text if doubt.field in ("name", "delivery_date") else _grouped(text) for text in (doubt.found, doubt.assumed)
    )
    if doubt.kind in _NAMES_LEVELS:
        found, taken = level_name(found), level_name(taken)
    parts = [translate(_WORDING[doubt.kind], found=found, taken=taken, field=field_title(doubt.field))]
    if doubt.kind == "unreadable":
        parts.append(_cause(doubt))
    if doubt.kind in _NAMES_UNREAD_TRAINS and doubt.assumed:
        parts.append(_("Numbers found only there: {numbers}.", numbers=listing(doubt.assumed.split(), 8)))
    if doubt.kind in _ENDS_WITH_WHAT_WAS_TAKEN:
        parts.append(_("Taken as {value}.", value=taken) if taken else _("The cell is not used."))
    return " ".join(filter(None, parts))


def _grouped(text: str) -> str:
    return f"{int(text):,}" if re.fullmatch(r"[1-9][0-9]{3,14}", text) else text


def _cause(doubt: Doubt) -> str:
    # Worded afresh from the text, so that it follows the language.
    try:
        if doubt.field in COLUMNS:
            COLUMNS[doubt.field].parse(doubt.found)
    except CellError as error:
        return str(error.cause)
    return ""
