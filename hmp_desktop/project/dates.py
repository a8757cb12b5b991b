"""The periods by which a bureau counts and approves: months, each named by its first day, and ten-day periods (旬)."""

from calendar import monthrange
from datetime import date

DAYS_A_MONTH = 30.4


def months_after(day: date, count: int) -> date:
    """The month that is so many after this day's. A negative count goes back."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, month + 1, 1)


def third_of_month(day: date) -> int:
    """0, 1 or 2: the last period takes the 31st too."""
    return min((day.day - 1) // 10, 2)


def ten_day_period(day: date) -> tuple[date, date]:
    """Its first and last day."""
    third = third_of_month(day)
    last = monthrange(day.year, day.month)[1] if third == 2 else third * 10 + 10
    return day.replace(day=third * 10 + 1), day.replace(day=last)
