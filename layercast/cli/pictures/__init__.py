"""What `send` and `demo` do when they are given still pictures."""
