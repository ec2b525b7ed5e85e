"""What `simulate` and `sweep` share."""
