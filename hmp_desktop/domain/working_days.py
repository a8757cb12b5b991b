"""The days on which a workshop works, and so the day on which a train comes back."""

from dataclasses import dataclass, field

import numpy as np

from hmp_desktop.domain.arrays import Bools, Ints


@dataclass(frozen=True)
class WorkingDays:
    rest_days: frozenset[int] = frozenset()
    """The weekly ones, each as its days' remainder when divided by 7. At least one weekday is worked."""
    periods: tuple[tuple[int, int, bool], ...] = ()
    """Each as its first day, its last day and whether it is worked. Where they overlap, the later one holds."""
    _returns: dict[tuple[int, int], int] = field(default_factory=dict, compare=False, repr=False)

    @property
    def always(self) -> bool:
        return not (self.rest_days or self.periods)

    def flags(self, first: int, last: int) -> Bools:
        """Whether each of these days is worked."""
        week = np.array([day not in self.rest_days for day in range(7)])
        worked = week[np.arange(first, last + 1) % 7]
        for begin, end, is_worked in self.periods:
            if begin <= last and end >= first:
                worked[max(begin - first, 0) : end + 1 - first] = is_worked
        return worked

    def works_on(self, day: int) -> bool:
        return self.return_day(day - 1, 1) == day

    def return_day(self, delivery: int, service_days: int) -> int:
        """The last of so many working days after the delivery day."""
        if self.always:
            return delivery + service_days
        if (delivery, service_days) not in self._returns:
            # Neighbouring days are soon asked for too, and cost next to nothing now.
            first = delivery - delivery % 64
            days = self.return_days(first, first + 63, service_days).tolist()
            self._returns.update({(first + at, service_days): day for at, day in enumerate(days)})
        return self._returns[delivery, service_days]

    def return_days(self, first: int, last: int, service_days: int) -> Ints:
        """The same for each delivery day from the first to the last."""
        if self.always or service_days == 0:
            return np.arange(first, last + 1) + service_days
        count, ahead = last + 1 - first, 2 * service_days + 14
        while True:
            worked = self.flags(first, last + ahead).cumsum()
            if worked[-1] >= worked[count - 1] + service_days:
                return first + worked.searchsorted(worked[:count] + service_days)
            ahead *= 2
