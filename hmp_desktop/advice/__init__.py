"""Advice built on the solver: the fewest moves, why no plan fits, what would help, and what each limit costs."""
