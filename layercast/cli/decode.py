"""`layercast decode`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from layercast import codec
from layercast.cli.flags.clips import Bitrate, holds_clip, refuse_given
from layercast.cli.flags.common import Json, Plugins, check_apart, check_at_least, check_scale, parse_rate
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import finish, say
from layercast.core.errors import FormatError, InputError
from layercast.core.files import is_special, read_file, read_opening
from layercast.media import check_image_path, check_regions_path, write_image, write_regions
from layercast.media.clips.writing import ENDINGS


@uses_kernels
def decode(
    source: Annotated[Path, Parameter(name="IN")],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o", allow_leading_hyphen=True)],
    size: Annotated[int | None, Parameter(metavar="BYTES")] = None,
    scale: int = 1,
    every: Annotated[int | None, Parameter(metavar="N")] = None,
    bitrate: Bitrate = None,
    regions_out: Path | None = None,
    plugins: Plugins = None,
    as_json: Json = False,
) -> None:
    """
    Args:
        source: The stream.
        output: The picture to write: .png, .tif, .jpg, .webp, .bmp or .pnm. For a clip: .y4m, .mp4, .mov,
            .mkv, .webm, a folder for its frames, or - for Y4M on standard output.
        size: Use only this many bytes from the start of the stream.
        scale: Make the picture 2, 4, 8 ... times smaller each way.
        every: Keep one in 2, 4, 8 ... of a clip's frames.
        bitrate: Use only so many bits a second of a clip, such as 64k.
        regions_out: Also write the regions' labels, in one channel of a .png or .tif; a clip's in a folder.
    """
    check_at_least("--size", size, 0)
    check_scale(scale)
    wants_clip = str(output) == "-" or output.suffix.lower() in ENDINGS
    if holds_clip(source) or (wants_clip and is_special(source)):
        from layercast.cli.clips.streams import decode_to  # A picture need not wait for the video codec.

        check_at_least("--every", every, 1)
        check_apart(source, output)
        refuse_given("is for still pictures: cut a clip with --bitrate", size=size)
        decode_to(output, source, regions_out, as_json, scale, every or 1, parse_rate(bitrate, "--bitrate"))
        return
    if wants_clip:
        _refuse_capture(source, read_opening(source, 1))
        raise InputError(f"cannot write a clip to {output}: {source} is not a clip's stream")
    refuse_given("is for clips", every=every, bitrate=bitrate)
    check_image_path(output)
    check_apart(output, regions_out)
    if regions_out is not None:
        check_regions_path(regions_out)
    data = read_file(source)[:size]
    try:
        picture = codec.decode(data, scale=scale, plugins=plugins or ())
    except FormatError as error:
        _refuse_capture(source, data)
        raise FormatError(f"{source}: {error}") from error
    if regions_out is not None:
        write_regions(regions_out, picture.regions)
    write_image(output, picture.pixels)
    height, width = picture.pixels.shape[:2]
    report = {"output": output, "bytes": len(data), "width": width, "height": height}
    say(f"{output}: {width}x{height} from {len(data):,} bytes")
    finish(report, as_json)


def _refuse_capture(source: Path, opening: bytes) -> None:
    from layercast.links.framing import END  # Links are slow to load.

    if opening.startswith(END):
        raise FormatError(f"{source} is a capture of packets: open it with `layercast receive --from`")
