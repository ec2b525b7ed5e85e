"""A codestream that was cut short, made whole again. Pillow has OpenJPEG refuse any other."""

from layercast.codec.jpeg2000.geometry import precincts
from layercast.codec.jpeg2000.markers import EOC, TILE_HEADER_SIZE, MainHeader, tile_header
from layercast.codec.jpeg2000.packets import EMPTY_PACKET, PacketCoder
from layercast.core.errors import FormatError


def mended(codestream: bytes, header: MainHeader) -> bytes:
    """The last packet is written again with only the code-blocks that arrived, and later ones are empty."""
    body = codestream[header.size + TILE_HEADER_SIZE :]
    if EOC in body:  # No packet can hold a marker.
        return codestream
    if not header.is_plain:
        raise FormatError(
            "the JPEG 2000 file is cut short, and only one with a single tile, packets in order of layer "
            "and no coding options can be read in part"
        )
    layout = precincts(header.tile)
    reader = PacketCoder(layout, {})
    layers = reader.read_layers(body, header.layers)
    writer = PacketCoder(layout, reader.skipped)
    packets = b"".join(writer.write_layer(layer).data for layer in layers)
    packets += EMPTY_PACKET * len(layout) * (header.layers - len(layers))
    return codestream[: header.size] + tile_header(len(packets)) + packets + EOC
