"""Trials, scores and the demo."""
