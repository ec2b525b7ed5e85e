"""The demo: one real transmission through three processes, set beside its rivals on the same losses."""
