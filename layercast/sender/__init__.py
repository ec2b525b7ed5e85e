"""Joins codec and protection, and paces packets onto a link."""
