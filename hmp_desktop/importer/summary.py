"""An import and an update in one line each, for the dialog and the command line alike."""

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.rolling.update_preview import Changes
from hmp_desktop.importer.importing import Outcome


def outcome_line(outcome: Outcome) -> str:
    open_doubts = sum(not doubt.checked for doubt in outcome.doubts)
    if outcome.kind == "plan":
        return _("Delivery dates read: {count:,}. Doubts: {doubts:,}.", count=outcome.trains, doubts=open_doubts)
    return _(
        "Trains read: {count:,}. Due in this plan: {planned:,}. Doubts: {doubts:,}.",
        count=outcome.trains,
        planned=len(outcome.model.planned),
        doubts=open_doubts,
    )


def account_lines(outcome: Outcome) -> list[str]:
    """What was read and what was not, and the trains that were removed."""
    removed = [_("Removed from the project: {trains}.", trains=listing(outcome.removed, 20))] if outcome.removed else []
    return [*outcome.account.lines(), *removed]


def changes_line(changes: Changes) -> str:
    return _(
        "New: {new:,}. Missing: {missing:,}. Back from the workshop: {back:,}. Windows moved: {moved:,}. "
        "Deliveries that no longer fit: {unfit:,}.",
        new=len(changes.new),
        missing=len(changes.missing),
        back=len(changes.finished),
        moved=len(changes.moved),
        unfit=len(changes.unfit),
    )
