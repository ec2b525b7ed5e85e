"""The sender's budget and protection as flags."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from cyclopts import Group, Parameter

from layercast.cli.flags.common import size_in_bytes
from layercast.core.picture import Array
from layercast.core.scheme import Goal, InnerFamily


@Parameter(name="*", group=Group("Budget and protection", sort_key=1))
@dataclass(frozen=True)
class SendFlags:
    packets: int | None = None
    """The budget in packets. With no budget of any kind it is about 0.75 bits a pixel."""

    size: Annotated[int | None, Parameter(metavar="BYTES")] = None
    """The budget in bytes, with headers and parity."""

    bpp: Annotated[str | None, Parameter(metavar="X")] = None
    """The budget in bits a pixel, with headers and parity."""

    airtime: Annotated[str | None, Parameter(metavar="TIME")] = None
    """The budget in time on the air, such as 60s. It needs --preset."""

    bandwidth_ratio: Annotated[str | None, Parameter(metavar="RATIO")] = None
    """The budget in complex symbols for each RGB sample, such as 1/16."""

    packet_size: Annotated[int | None, Parameter(metavar="BYTES")] = None
    """The largest packet: 256, or the preset's, if not given."""

    preset: Annotated[str | None, Parameter(metavar="RADIO")] = None
    """A radio's packet size and timing: lora-sf7 to lora-sf12, meshtastic, iridium-sbd or ax25."""

    expect: Annotated[str | None, Parameter(metavar="CHANNEL")] = None
    """The channel to plan for. If not given: --channel where there is one, or else loss:0.1."""

    scheme: Annotated[str, Parameter(metavar="NAME")] = "auto"
    """The protection across packets: auto, none, equal, layered, window, columns, or a plug-in."""

    goal: Goal | None = None
    """Plan for quality all along the way (the default for pictures), or for the last picture."""

    inner: InnerFamily = "auto"
    """The soft-decision code inside packets, on a channel with a modem."""

    def keywords(self, image: Array) -> dict[str, Any]:
        """The options of `Sender` for this picture."""
        options = asdict(self) | {"size": size_in_bytes(self.size, self.bpp, image.shape)}
        return {name: value for name, value in options.items() if value is not None and name != "bpp"}
