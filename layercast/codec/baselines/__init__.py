"""Conventional codecs, by Pillow, to compare against. Each is tuned to the size that it is given."""
