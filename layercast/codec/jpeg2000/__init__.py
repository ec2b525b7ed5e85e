"""JPEG 2000 Part 1 (ITU-T T.800) with a region of interest of any shape. OpenJPEG decodes it."""
