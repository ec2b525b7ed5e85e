"""A second decoder, written from docs/format.md alone. It shares only the two tables with the product.

Change it only to follow a change in that page.
"""
