"""`layercast decode`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from layercast import codec
from layercast.cli.compiling import uses_kernels
from layercast.cli.console import finish, say
from layercast.cli.flags import Json, Plugins, check_apart, check_at_least, check_scale
from layercast.core.errors import FormatError
from layercast.core.files import read_file
from layercast.links.framing import END
from layercast.media import check_image_path, check_regions_path, write_image, write_regions


@uses_kernels
def decode(
    source: Annotated[Path, Parameter(name="IN")],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o")],
    size: Annotated[int | None, Parameter(metavar="BYTES")] = None,
    scale: int = 1,
    regions_out: Path | None = None,
    plugins: Plugins = None,
    as_json: Json = False,
) -> None:
    """
    Args:
        source: The stream.
        output: The picture to write: .png, .tif, .jpg, .webp, .bmp or .pnm.
        size: Use only this many bytes from the start of the stream.
        scale: Make the picture 2, 4, 8 ... times smaller each way.
        regions_out: Also write the regions' labels, in one channel of a .png or .tif.
    """
    check_at_least("--size", size, 0)
    check_scale(scale)
    check_image_path(output)
    check_apart(output, regions_out)
    if regions_out is not None:
        check_regions_path(regions_out)
    data = read_file(source)[:size]
    if data.startswith(END):
        raise FormatError(f"{source} is a capture of packets: open it with `layercast receive --from`")
    try:
        picture = codec.decode(data, scale=scale, plugins=plugins or ())
    except FormatError as error:
        raise FormatError(f"{source}: {error}") from error
    if regions_out is not None:
        write_regions(regions_out, picture.regions)
    write_image(output, picture.pixels)
    height, width = picture.pixels.shape[:2]
    report = {"output": output, "bytes": len(data), "width": width, "height": height}
    say(f"{output}: {width}x{height} from {len(data):,} bytes")
    finish(report, as_json)
