"""Which format number a project is saved under. A program that knows only format 1 refuses format 2."""

from hmp_desktop.domain.project import FleetRow, Project, name_key

NEWEST = 2


def format_needed(project: Project) -> int:
    """2 if a program of format 1 would judge or solve the project differently, and otherwise 1."""
    settings = project.settings
    differs = (
        project.workshops
        or project.services
        or project.later_visits
        or settings.follow_up_visits == "plan"
        or settings.steering
        or settings.parking_days
        or settings.caution
        or any(row.firm for row in project.capacity)
        or any(
            row.mileage_factor not in (None, 1) or row.work or row.trains_in_service or row.firm
            for row in project.calendar
        )
        or any(map(_train_needs_format_2, project.fleet))
    )
    return 2 if differs else 1


def _train_needs_format_2(train: FleetRow) -> bool:
    if train.stored or train.in_service_from or train.retires_on:
        return True
    if any(
        name and name_key(name) != name_key(train.workshop) for name in (train.planned_workshop, train.last_workshop)
    ):
        return True
    # Format 1 lets the odometer run on while the train is in the workshop.
    if train.reading_date and train.last_return and not train.due_date:
        return train.reading_date < train.last_return
    return False
