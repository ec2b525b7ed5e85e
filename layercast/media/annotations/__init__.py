"""Regions that people draw in LabelMe, or keep in COCO's JSON."""

from layercast.media.annotations.reading import read_annotations

__all__ = ["read_annotations"]
