"""A layout as people read it: each layer's bytes, parity and chance of arriving."""

from collections.abc import Iterator, Sequence

from layercast.core.channel import Condition
from layercast.core.scheme import LayerPlan, Plan
from layercast.core.stream import Span, Stream
from layercast.protection.allocator.forecast import forecast
from layercast.protection.inner import InnerCode
from layercast.protection.layout import Columns, Layout, payload_width
from layercast.protection.manifest import Manifest


def report(
    layout: Layout, manifest: Manifest, conditions: Sequence[Condition], stream: Stream | None
) -> Plan:
    """Chances need conditions; labels and quality need the stream too."""
    expected = forecast(layout, conditions) if conditions else None
    layers, end, packet_size = [], -manifest.size, 0
    for sources, parity, width, inner in _codes(layout):
        start, end = max(end, 0), min(end + sources * layout.lanes * width, manifest.length)
        packet_size = max(packet_size, inner.frame_size)
        if end > start:
            label = _label(stream.spans if stream else (), start, end)
            chance = expected.chance(end) if expected else None
            layers.append(
                LayerPlan(label, start, end - start, parity * layout.lanes * width, inner.name, chance)
            )
    distortion = expected.distortion(stream) if expected and stream else None
    return Plan(manifest.scheme, manifest.packets, packet_size, manifest.length, tuple(layers), distortion)


def _codes(layout: Layout) -> Iterator[tuple[int, int, int, InnerCode]]:
    """Source rows, the parity rows that cover them, width and inner code."""
    if isinstance(layout, Columns):
        for rows, width in layout.blocks:
            yield rows, layout.row_count - rows, width, layout.inner
    else:
        for index, (sources, _, inner) in enumerate(layout.stages):
            covering = layout.stages[index : None if layout.joint else index + 1]
            yield sources, sum(stage.parity for stage in covering), payload_width(inner, layout.lanes), inner


def _label(spans: Sequence[Span], start: int, end: int) -> str:
    labels = [span.label for span in spans if span.start < end and span.end > start]
    return " .. ".join(dict.fromkeys(labels[:1] + labels[-1:]))
