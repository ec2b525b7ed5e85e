"""Layers to packets, and back."""
