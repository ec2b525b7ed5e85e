"""Clips in the laboratory: scored frame by frame, beside x264."""
