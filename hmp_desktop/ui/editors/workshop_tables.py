"""The tables of the Workshops page: the workshops, and each one's part of Services, Capacity and Calendar."""

from collections.abc import Sequence
from dataclasses import replace

from hmp_desktop.document.document import Place
from hmp_desktop.document.large_edits import Then
from hmp_desktop.domain.name_lists import KnownNames, among
from hmp_desktop.domain.project import Capacity, Period, Project, Row, Service, Table, name_key
from hmp_desktop.domain.workshop_edits import with_references_renamed, without_rows_of, workshop_names
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.table.fields import Field
from hmp_desktop.ui.table.sheet import SheetModel


class WorkshopsModel(SheetModel):
    """Renaming or deleting a workshop here does so on the other sheets too, in the same undo step."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context, "workshops")

    def apply(self, project: Project, name: str, place: Place | None = None, then: Then | None = None) -> None:
        before, now = self.document.project, {row.id: row.name for row in project.workshops}
        old_keys, new_keys = set(map(name_key, workshop_names(before))), set(map(name_key, now.values()))
        gone = [row for row in before.workshops if row.name and name_key(row.name) not in new_keys]
        renamed = {row.name: new for row in gone if (new := now.get(row.id)) and name_key(new) not in old_keys}
        if renamed:
            project = with_references_renamed(project, renamed)
        if deleted := [row.name for row in gone if row.id not in now]:
            project = without_rows_of(project, deleted)
        super().apply(project, name, place, then)


class WorkshopPartModel(SheetModel):
    """The rows of a sheet that hold for one workshop, or all rows. A row that is typed here is that workshop's."""

    def __init__(self, context: AppContext, table: Table, leading: tuple[str, ...]) -> None:
        super().__init__(context, table)
        self.workshop = ""
        self._order = leading

    def show_workshop(self, workshop: str) -> None:
        if workshop != self.workshop:
            self.workshop = workshop
            self.rearrange()

    def all_fields(self) -> list[Field]:
        fields = {field.key: field for field in super().all_fields()}
        if self.table == "calendar":
            return [fields[key] for key in self._order]
        if not self.workshop:
            return list(fields.values())
        return [*(fields.pop(key) for key in self._order), *fields.values()]

    def new_row(self) -> Row:
        if self.table == "services":
            return Service(workshop=self.workshop)
        own = (self.workshop,) if self.workshop else ()
        return Period(workshops=own, work="stops") if self.table == "calendar" else Capacity(workshops=own)

    def listed(self, rows: Sequence[Row]) -> Sequence[Row]:
        known = KnownNames(workshop_names(self.document.project))
        return [row for row in rows if self._holds(row, known)]

    def shared_names(self) -> list[str]:
        """Of the listed Capacity rows that count other workshops' trains too."""
        project = self.document.project
        names = workshop_names(project)
        if not self.workshop or len(names) < 2:
            return []
        known = KnownNames(names)
        own = {name_key(self.workshop)}
        shared = (row for row in project.capacity if self._holds(row, known) and known.chosen(row.workshops) != own)
        return list(dict.fromkeys(row.name for row in shared if row.name))

    def locate(self, row_id: int | None, field: str) -> tuple[int, int]:
        if row_id is not None and not self.rows_of([row_id]):
            self.show_workshop("")
        return super().locate(row_id, field)

    def with_values(self, row: Row, cells: dict[Field, object]) -> Row:
        row = super().with_values(row, cells)
        if isinstance(row, Capacity) and not row.name and self.workshop and row.places is not None:
            # A breach is listed under this name, and a dated row replaces the row of the same name.
            return replace(row, name=self.workshop)
        return row

    def _holds(self, row: Row, known: KnownNames) -> bool:
        if isinstance(row, Service):
            return not self.workshop or name_key(row.workshop) in ("", name_key(self.workshop))
        assert isinstance(row, Capacity | Period)
        if isinstance(row, Period) and not (row.work or row.workshops or row.deliveries_per_day is not None):
            return False
        return not self.workshop or among(self.workshop, known.chosen(row.workshops))
