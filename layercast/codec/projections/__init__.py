"""Bottou and Pigeon's successive projections: values for hidden pixels that a wavelet coder finds cheap."""
