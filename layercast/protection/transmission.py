"""All that has arrived of one stream. Packets are stored as they come, and repaired when someone asks."""

from collections import deque
from collections.abc import Sequence
from threading import RLock

from layercast.core.channel import Condition
from layercast.core.errors import FormatError
from layercast.core.scheme import Plan
from layercast.core.stream import PREAMBLE_SIZE, SEGMENTED, Piece
from layercast.protection.assembly import ColumnAssembly, StageAssembly, Stretch
from layercast.protection.counts import Counts
from layercast.protection.inference import infer_layout
from layercast.protection.manifest import Manifest
from layercast.protection.packet import Kind, Packet, Reason
from layercast.protection.report import report
from layercast.protection.unwrapping import Unwrapped


class Transmission:
    """One thread may add packets while others read."""

    def __init__(self, sample: Packet) -> None:
        self.name = f"{sample.stream_id:06x}"
        self._assembly = ColumnAssembly(sample) if sample.kind == Kind.COLUMNS else StageAssembly(sample)
        self._arrivals: dict[int, Unwrapped] = {}
        self._new: deque[Packet] = deque()
        self._corrected = self._duplicates = self._last_position = 0
        self._senseless = False
        self._runs: list[tuple[range, list[Stretch]]] = []
        self._lock = RLock()

    def agrees_with(self, packet: Packet) -> bool:
        held = self._arrivals.get(packet.position)
        return held is None or held.packet == packet

    def add(self, arrival: Unwrapped) -> bool:
        """False for a duplicate."""
        position = arrival.packet.position
        if position in self._arrivals:
            self._duplicates += 1
            return False
        self._last_position = max(self._last_position, position)
        self._arrivals[position] = arrival
        self._corrected += arrival.corrected
        self._new.append(arrival.packet)
        return True

    @property
    def positions(self) -> list[int]:
        return sorted(self._arrivals)

    @property
    def repaired_positions(self) -> list[int]:
        """Where the source packets that parity has rebuilt were sent."""
        with self._lock:
            # Listed first, so that the assembly has met every one of them.
            packets = [self._arrivals[position].packet for position in self.positions]
            self._settle()
            return sorted(self._assembly.repaired_positions(packets))

    @property
    def is_credible(self) -> bool:
        """A lone packet with nothing to read could be noise that passed its checksum."""
        return len(self._arrivals) > 1 or self._settle() is not None

    @property
    def counts(self) -> Counts:
        self._settle()
        received = len(self._arrivals)
        if self._senseless:
            return Counts(duplicates=self._duplicates, reasons={Reason.MANIFEST.value: received})
        lost = self._last_position + 1 - received
        return Counts(received, self._corrected, self._assembly.repaired, lost, self._duplicates)

    @property
    def usable_bytes(self) -> int:
        """The size of `pieces()`, found without copying them."""
        self._settle()
        return sum(len(extent) for extent, _ in self._runs)

    @property
    def complete(self) -> bool:
        manifest = self._settle()
        return manifest is not None and self.usable_bytes == manifest.length

    def pieces(self) -> tuple[Piece, ...]:
        """The bytes that a decoder can use: the prefix, and more where the stream can be read past a hole."""
        with self._lock:
            self._settle()
            return tuple(_copied(extent, stretches) for extent, stretches in self._runs)

    @property
    def plan(self) -> Plan | None:
        return self.plan_on(())

    def plan_on(self, conditions: Sequence[Condition]) -> Plan | None:
        """The plan as far as the packets tell, with each layer's chance of arriving on such a channel."""
        if (manifest := self._settle()) is None:
            return None
        layout = infer_layout(manifest, list(self._arrivals.values()))
        return None if layout is None else report(layout, manifest, conditions, None)

    def _settle(self) -> Manifest | None:
        with self._lock:
            if packets := [self._new.popleft() for _ in range(len(self._new))]:
                self._take(packets)
            return None if self._senseless else self._assembly.manifest

    def _take(self, packets: list[Packet]) -> None:
        try:
            if not self._senseless:
                self._assembly.add(packets)
        except FormatError:
            self._senseless = True
        if manifest := self._assembly.manifest:
            runs = _joined(list(self._assembly.stretches(manifest)), manifest)
            prefix = [run for run in runs[:1] if run[0].start == 0]
            self._runs = runs if prefix and _reads_past_holes(*prefix[0]) else prefix


def _joined(stretches: list[Stretch], manifest: Manifest) -> list[tuple[range, list[Stretch]]]:
    """Stretches that touch, gathered, with the part of the stream that they hold."""
    runs: list[tuple[range, list[Stretch]]] = []
    for offset, slices in stretches:
        stretch = Stretch(offset - manifest.size, slices)
        extent = range(max(stretch.offset, 0), min(stretch.offset + slices.size, manifest.length))
        if runs and runs[-1][0].stop == extent.start:
            runs[-1] = (range(runs[-1][0].start, extent.stop), [*runs[-1][1], stretch])
        elif extent:
            runs.append((extent, [stretch]))
    return runs


def _copied(extent: range, stretches: list[Stretch]) -> Piece:
    data, skipped = b"".join(each.slices.tobytes() for each in stretches), extent.start - stretches[0].offset
    return Piece(extent.start, data[skipped : skipped + len(extent)])


def _reads_past_holes(extent: range, stretches: list[Stretch]) -> bool:
    at = PREAMBLE_SIZE - 1
    return at in extent and any(
        each.slices.flat[at - each.offset] & SEGMENTED
        for each in stretches
        if 0 <= at - each.offset < each.slices.size
    )
