"""A plan as the months pass: new readings, visits that have happened, versions and approval."""
