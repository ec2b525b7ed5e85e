"""How one frame moves against its neighbours: finding that, coding it, and applying it."""
