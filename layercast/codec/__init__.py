"""Pictures to layers, and back."""
