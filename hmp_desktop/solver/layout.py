"""The arrays that the kernels read, and the names of their columns.

A *cell* is one limit on one day. The cells of all limits lie end to end, so that a span is a range of cells.
A *site* is one visit at one workshop. Its options share their spans, which are measured from the days of each option.
A visit *slides* if each of its options is the one before, a day later: it has one workshop, no days off and no parking.
Its days and cells then follow from the number of an option, and the kernels need not look them up.
"""

from typing import Any, NamedTuple

FIRST_OPTION, END_OPTION, FIRST_SITE, END_SITE, SPAN_COUNT, ANCHOR = range(6)
"""Of `visits`. ANCHOR is the option that is not charged for moving, or -1."""
SLIDES, SLIDING_SPAN, SLIDING_DELIVERY, SLIDING_LENGTH = range(6, 10)
"""Of `visits` too. If SLIDES is 1, each option o has SLIDING_SPAN as its FIRST_SPAN, is delivered on the day
o + SLIDING_DELIVERY, and is back SLIDING_LENGTH days later."""

STOP, DELIVERY, BACK, FIRST_SPAN, SITE = range(5)
"""Of `options`. The first three are those of OptionTable.days."""

FIRST_DAY, LAST_DAY, DAY_0, WORKSHOP = range(4)
"""Of `sites`. DAY_0 is where the site's day 0 would be in `option_on`."""

BEGIN_FROM, BEGIN, END_FROM, END, FLOOR, CEILING, SIZE, KEY = range(8)
"""Of `spans`. For option o, a span covers the cells from options[o, BEGIN_FROM] + BEGIN up to options[o, END_FROM] +
END, cut to those from FLOOR up to CEILING. KEY is its limit, plus the number of limits for a follow-up visit."""
SLIDING_BEGIN, SLIDING_END = range(8, 10)
"""Of `spans` too. If the visit slides, the same cells are those from o + SLIDING_BEGIN up to o + SLIDING_END."""

FIRM, EXCESS, WAITED, COST = range(4)
"""The parts of a rank: firm excess, all excess, days outside windows, and km with what moving is charged."""
PARTS = 4


class KernelTables(NamedTuple):
    """Visits and options are numbered as in the OptionTable."""

    visits: Any
    options: Any
    sites: Any
    spans: Any
    """All sites of a visit have the same keys, in rising order. A span that a site does not have covers no cell."""
    option_on: Any
    """For each site and day, the option on that day, or else the last one before it."""
    waits: Any
    """Each option's days outside its window, above the least of its visit."""
    costs: Any
    """Each option's cost with what moving is charged, above the least of its visit."""
    all_slide: bool
