"""`layercast encode`."""

import logging
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from layercast import codec
from layercast.cli.flags.clips import ClipFlags, refuse_given
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import Json, check_apart, size_in_bytes
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import finish, say
from layercast.codec.jpeg2000.files import SUFFIXES, encode_file
from layercast.core.files import check_writable, write_file
from layercast.media import read_image

BASELINE_SUFFIXES = (".avif", ".webp", ".jpg", ".jpeg")

_log = logging.getLogger(__name__)


@uses_kernels
def encode(
    source: Annotated[Path, Parameter(name="IN", allow_leading_hyphen=True)],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o")],
    size: Annotated[int | None, Parameter(metavar="BYTES")] = None,
    bpp: Annotated[str | None, Parameter(metavar="X")] = None,
    coding: CodecFlags = CodecFlags(),
    video: ClipFlags = ClipFlags(),
    as_json: Json = False,
) -> None:
    """
    Args:
        source: A picture, or a clip: a file, a folder of frames, - for Y4M on standard input, or camera:0.
        output: The stream to write, such as photo.lyc; or photo.jp2 or photo.j2k for JPEG 2000.
        size: The most bytes that the stream may take. With no budget it runs to its finest layer.
        bpp: The same in bits a pixel.
    """
    check_writable(output)
    check_apart(source, output)
    if source.is_dir() or video.is_clip(source):
        from layercast.cli.clips.streams import encode_to  # A picture need not wait for the video codec.

        refuse_given("is for still pictures: a clip's budget is --bitrate", size=size, bpp=bpp)
        encode_to(output, source, video, coding, as_json)
        return
    image = read_image(source)
    size, options = size_in_bytes(size, bpp, image.shape), coding.keywords(image, source)
    if (suffix := output.suffix.lower()) in SUFFIXES:
        data = encode_file(image, size, suffix, **options)
    else:
        data = codec.encode(image, size, **options)
        if suffix in BASELINE_SUFFIXES:
            _log.warning(f"{output} is a stream whatever its ending: only `layercast decode` opens it")
    write_file(output, data)
    height, width = image.shape[:2]
    rate = 8 * len(data) / (height * width)
    report = {"output": output, "bytes": len(data), "bpp": rate, "width": width, "height": height}
    say(f"{output}: {width}x{height} in {len(data):,} bytes, {rate:.3f} bits a pixel")
    finish(report, as_json)
