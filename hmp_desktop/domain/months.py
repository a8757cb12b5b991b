"""Calendar months, each named by its first day."""

from datetime import date


def months_after(day: date, count: int) -> date:
    """The month that is so many after this day's. A negative count goes back."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, month + 1, 1)
