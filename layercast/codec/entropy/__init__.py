"""Adaptive binary arithmetic coding."""
