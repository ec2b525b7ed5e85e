"""The same for clips, written from docs/video-format.md."""
