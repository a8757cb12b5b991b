"""What the tree branches on: the number of visits of a group that are delivered by a day.

Visits of one kind can trade days without changing any load, so a branch on one visit's day only moves the fraction
to its twin. Once the counts of every kind are whole, the rest is mostly an assignment problem, and soon whole.
"""

import numpy as np

from hmp_desktop.domain.arrays import Floats, Ints

_REACH = 30
_BLUR = np.exp(-np.abs(np.arange(-_REACH, _REACH + 1)) / 15)
_NEAR = np.exp(-np.abs(np.arange(-9, 10)) / 2)


class BranchingCounts:
    """A count is known by its place on a line on which the groups' days lie end to end."""

    def __init__(self, group: Ints, day: Ints) -> None:
        _, group = np.unique(group, return_inverse=True)
        first, last = np.full(group.max() + 1, day.max()), np.full(group.max() + 1, day.min())
        np.minimum.at(first, group, day)
        np.maximum.at(last, group, day)
        widths = last - first + 1 + 2 * _REACH
        starts = widths.cumsum() - widths
        self._place = (starts - first + _REACH)[group] + day
        self._start = np.repeat(starts, widths)
        self._used = np.bincount(self._place, minlength=len(self._start)) > 0
        self._gains, self._trials = np.zeros((2, 2, len(self._start)))

    def columns(self, place: int) -> Ints:
        return np.flatnonzero((self._place >= self._start[place]) & (self._place <= place))

    def choose(self, shares: Floats) -> tuple[int, float] | None:
        """The place to branch on, and its count; None if all are whole. One amid many fractional days settles most."""
        total = np.bincount(self._place, shares, len(self._start)).cumsum()
        count = total - total[self._start]
        fraction = np.abs(count - count.round())
        places = np.flatnonzero((fraction > 1e-5) & self._used)
        if not len(places):
            return None
        score = (
            fraction * (1 - fraction) * np.convolve(fraction, _BLUR, "same") * np.sqrt(self._gain(0) * self._gain(1))
        )
        place = int(places[score[places].argmax()])
        return place, float(count[place])

    def learn(self, place: int, up: bool, gain: float) -> None:
        """Of what the bound rose, for each unit that this count was pushed."""
        self._gains[int(up), place] += gain
        self._trials[int(up), place] += 1

    def _gain(self, side: int) -> Floats:
        gains, trials = self._gains[side], self._trials[side]
        usual = (gains.sum() + 1e-6) / (trials.sum() + 1)
        return (np.convolve(gains, _NEAR, "same") + 0.05 * usual) / (np.convolve(trials, _NEAR, "same") + 0.05)
