"""A command and its user: what it prints, the page that it opens, and how it is stopped."""
