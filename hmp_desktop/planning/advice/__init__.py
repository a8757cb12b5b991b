"""Advice built on the solver: why no plan fits, what would help, and what each limit costs."""
