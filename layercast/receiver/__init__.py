"""Collects packets and rebuilds pictures."""
