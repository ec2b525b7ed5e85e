"""`layercast encode`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from layercast import codec
from layercast.cli.codec_flags import CodecFlags
from layercast.cli.compiling import uses_kernels
from layercast.cli.console import finish, say
from layercast.cli.flags import Json, check_apart, size_in_bytes
from layercast.codec.jpeg2000.files import SUFFIXES, encode_file
from layercast.core.files import check_writable, write_file
from layercast.media import read_image


@uses_kernels
def encode(
    source: Annotated[Path, Parameter(name="IN")],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o")],
    size: Annotated[int | None, Parameter(metavar="BYTES")] = None,
    bpp: Annotated[str | None, Parameter(metavar="X")] = None,
    coding: CodecFlags = CodecFlags(),
    as_json: Json = False,
) -> None:
    """
    Args:
        source: The picture.
        output: The stream to write, such as photo.lyc; or photo.jp2 or photo.j2k for JPEG 2000.
        size: The most bytes that the stream may take. With no budget it runs to its finest layer.
        bpp: The same in bits a pixel.
    """
    check_writable(output)
    check_apart(source, output)
    image = read_image(source)
    size, options = size_in_bytes(size, bpp, image.shape), coding.keywords(image, source)
    if (suffix := output.suffix.lower()) in SUFFIXES:
        data = encode_file(image, size, suffix, **options)
    else:
        data = codec.encode(image, size, **options)
    write_file(output, data)
    height, width = image.shape[:2]
    rate = 8 * len(data) / (height * width)
    report = {"output": output, "bytes": len(data), "bpp": rate, "width": width, "height": height}
    say(f"{output}: {width}x{height} in {len(data):,} bytes, {rate:.3f} bits a pixel")
    finish(report, as_json)
