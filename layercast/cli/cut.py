"""`layercast cut`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from layercast.cli.clips.streams import check_stream_path, opened, save_stream
from layercast.cli.flags.clips import Bitrate
from layercast.cli.flags.common import Json, check_apart, check_scale, parse_rate
from layercast.cli.terminal.compiling import uses_kernels
from layercast.codec.catalogue import is_clip
from layercast.codec.video import cut_clip
from layercast.core.errors import InputError
from layercast.core.files import check_writable, read_opening
from layercast.core.stream import PREAMBLE_SIZE


@uses_kernels
def cut(
    source: Annotated[Path, Parameter(name="IN")],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o")],
    bitrate: Bitrate = None,
    scale: int = 1,
    every: Annotated[int, Parameter(metavar="N")] = 1,
    as_json: Json = False,
) -> None:
    """
    Args:
        source: A clip's stream.
        output: The smaller stream to write.
        bitrate: The most bits a second that it may take, such as 64k.
        scale: Make the frames 2, 4, 8 ... times smaller each way.
        every: Keep one in 2, 4, 8 ... frames.
    """
    check_scale(scale)
    check_writable(output)
    check_stream_path(output)
    check_apart(source, output)
    if not is_clip(read_opening(source, PREAMBLE_SIZE)):
        raise InputError(f"{source} is not a clip's stream. To cut a picture's, keep its first bytes")
    if (bitrate, scale, every) == (None, 1, 1):
        raise InputError("say what to cut: --bitrate, --scale or --every")
    with opened(source) as file:
        save_stream(
            output, cut_clip(file, parse_rate(bitrate, "--bitrate"), scale=scale, every=every), as_json
        )
