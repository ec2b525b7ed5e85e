"""Many trials of many rivals: what to run, where it runs, and what came of it."""
