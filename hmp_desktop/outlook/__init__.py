"""Will the plan hold? Simulated futures of the whole fleet, and the chances that are read off them."""
