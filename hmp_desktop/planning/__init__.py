"""How searches become a plan: the ways to plan, their time limit, the monthly step, and advice."""
