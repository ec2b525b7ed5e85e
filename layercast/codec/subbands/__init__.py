"""The interiors of regions: colour, lifting and bit planes."""
