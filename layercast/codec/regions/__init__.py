"""Choosing regions, and what each is given."""
