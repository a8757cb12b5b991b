"""Repair, why no plan fits, what would make one fit, and what each limit costs."""
