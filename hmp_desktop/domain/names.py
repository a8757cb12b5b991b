"""The names that a project uses, against which its lists are read."""

from functools import cached_property

from hmp_desktop.domain.name_lists import KnownNames
from hmp_desktop.domain.project import FleetRow, Project, name_key


def last_workshop(row: FleetRow) -> str:
    return row.last_workshop or row.workshop


class ProjectNames:
    def __init__(self, project: Project) -> None:
        self._project = project
        self.levels = KnownNames(rule.level for rule in project.rules)
        self.types = KnownNames({row.type for row in project.fleet} | {rule.type for rule in project.rules})
        self.spellings = {name_key(name): name for name in reversed(_workshops_in_use(project))}
        """Of each workshop, by its key. Trains that name none share the blank one."""
        self.workshops = KnownNames(self.spellings)

    @cached_property
    def trains(self) -> KnownNames:
        return KnownNames(row.name for row in self._project.fleet)


def _workshops_in_use(project: Project) -> list[str]:
    fleet = project.fleet
    names = [row.name for row in project.workshops if row.name]
    names += [row.workshop for row in project.services if row.workshop]
    planned = dict.fromkeys(row.workshop or row.planned_workshop for row in fleet)
    names += [name for name in planned if name or not project.services]
    names += dict.fromkeys(last_workshop(row) for row in fleet if row.last_delivery)
    names += dict.fromkeys(row.planned_workshop for row in project.later_visits if row.planned_workshop)
    if project.later_visits and not project.services and any(not row.workshop for row in fleet):
        names.append("")
    return names
