"""Branch and bound on how many visits of one kind are delivered by a day, over HiGHS's simplex."""
