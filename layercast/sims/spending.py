"""Where a transmission's bytes and time go, as read from its packets."""

from collections import Counter
from collections.abc import Sequence

from layercast.core.channel import Condition
from layercast.core.modes import MODULATIONS, PLAIN_MODULATION, named_mode
from layercast.core.presets import find_preset
from layercast.protection.packet import Kind
from layercast.protection.unwrapping import Unwrapped, Unwrapper
from layercast.sender import Sender, SendOptions

DEFAULT_RATE = 9600
USES = ("picture", "outlines", "parity", "inner code", "headers", "other")


def spending(sender: Sender) -> dict[str, int]:
    """Bytes by use. `other` is the plan and padding; or all but the stream, in a plug-in's own format."""
    frames, carried = list(sender), sender.plan.source_bytes
    outlines = [span for span in sender.stream.spans if span.label.startswith("outline")]
    spent = Counter(outlines=sum(max(min(span.end, carried) - span.start, 0) for span in outlines))
    spent["picture"] = carried - spent["outlines"]
    unwrapper = Unwrapper()
    for frame in frames:
        if isinstance(found := unwrapper.unwrap(frame), Unwrapped) and found.inner:
            payload = len(found.packet.payload)
            spent["inner code"] += len(frame) - found.inner.packet_size
            spent["headers"] += found.inner.packet_size - payload
            spent["parity"] += payload * (found.packet.kind in (Kind.WINDOW_PARITY, Kind.LAYER_PARITY))
    if sender.plan.scheme == "columns":
        spent["parity"] = sum(layer.parity for layer in sender.plan.layers)
    spent["other"] = sum(map(len, frames)) - spent.total()
    return {use: spent[use] for use in USES}


def durations(frames: Sequence[bytes], options: SendOptions, rate: float | None) -> list[float]:
    """Each frame's seconds on the air. A preset's waits for its duty cycle are left out."""
    if rate is None and options.preset is not None:
        return [find_preset(options.preset).airtime(len(frame)) for frame in frames]
    conditions = options.conditions()
    return [channel_uses(frame, conditions[0]) / (rate or DEFAULT_RATE) for frame in frames]


def channel_uses(frame: bytes, condition: Condition) -> int:
    """The complex symbols that a frame takes on a modem, or else its bits."""
    if condition.radio is None:
        return 8 * len(frame)
    if (mode := named_mode(frame)) and (size := mode.packet_size(len(frame))):
        return mode.symbols(size)
    return -(-8 * len(frame) // MODULATIONS[condition.radio.modulation or PLAIN_MODULATION])
