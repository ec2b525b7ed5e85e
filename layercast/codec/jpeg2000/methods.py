"""The encoder for each way of favouring a region, and the options that each refuses."""

from layercast.codec.jpeg2000.encoder import Jpeg2000Encoder
from layercast.codec.jpeg2000.interest import names_regions
from layercast.codec.jpeg2000.scaling import ScalingEncoder
from layercast.codec.options import CodecOptions
from layercast.core.errors import InputError, check_count
from layercast.core.picture import Array
from layercast.core.source import SourceEncoder


def make_encoder(pixels: Array, options: CodecOptions) -> SourceEncoder:
    if not names_regions(options) and (options.roi_method != "maxshift" or options.roi_shift is not None):
        raise InputError("roi and roi_shift need a region of interest: give regions, such as a mask or a box")
    if options.roi == "scaling":
        return ScalingEncoder(pixels, options)
    if options.outline != "auto" or options.outline_levels is not None:
        raise InputError(
            f"roi {options.roi_method!r} sends no outline: outline and outline_levels need roi 'scaling'"
        )
    if options.roi == "maxshift-like":
        if options.lossless:
            raise InputError(
                "roi 'maxshift-like' drops bit planes, so lossless needs 'maxshift' or 'scaling'"
            )
        if options.roi_shift is not None:
            check_count("with roi 'maxshift-like', roi_shift", options.roi_shift, 1)
    return Jpeg2000Encoder(pixels, options)
