"""What the commands do when they are given a clip."""
