"""A user's scheme with packets of its own: it is held to the budget, and need not forecast."""

from collections.abc import Sequence
from dataclasses import dataclass

from layercast.core.channel import Condition
from layercast.core.errors import BudgetError, InputError
from layercast.core.modes import MODULATIONS, PLAIN_MODULATION
from layercast.core.plugins import plugin_name
from layercast.core.scheme import Allocation, Budget, Goal, LayerPlan, PacketCollector, Plan, Scheme
from layercast.core.stream import Stream
from layercast.protection.collector import Collector

USUAL_PACKET_SIZE = 256


def has_own_packets(scheme: Scheme) -> bool:
    """A plug-in may instead build on a built-in scheme, whose packets any receiver reads."""
    return not isinstance(scheme.collector(), Collector)


@dataclass(frozen=True)
class PluggedScheme:
    scheme: Scheme

    def allocate(
        self, stream: Stream, budget: Budget, conditions: Sequence[Condition], goal: Goal
    ) -> "PluggedAllocation":
        budget = _in_packets(budget, conditions)
        allocation = self.scheme.allocate(stream, budget, conditions, goal)
        return PluggedAllocation(plugin_name(self.scheme), allocation, budget)

    def collector(self) -> PacketCollector:
        return self.scheme.collector()


@dataclass(frozen=True)
class PluggedAllocation:
    name: str
    allocation: Allocation
    budget: Budget

    @property
    def capacity(self) -> int:
        return int(self.allocation.capacity)

    def packets(self, stream: Stream) -> list[bytes]:
        packets = [bytes(packet) for packet in self.allocation.packets(stream)]
        largest = max(map(len, packets), default=0)
        if not (0 < len(packets) <= self.budget.amount and largest <= (self.budget.packet_size or 0)):
            raise InputError(
                f"the scheme {self.name} made {len(packets)} packets of up to {largest} bytes, "
                f"for a budget of {self.budget.packets} packets of {self.budget.packet_size}"
            )
        return packets

    def extra(self, stream: Stream, count: int, skip: int) -> list[bytes]:
        if not hasattr(self.allocation, "extra"):
            raise InputError(f"the scheme {self.name} makes no extra packets")
        return self.allocation.extra(stream, count, skip)

    def forecast(self, stream: Stream) -> Plan:
        if hasattr(self.allocation, "forecast"):
            return self.allocation.forecast(stream)
        packets, carried = self.packets(stream), min(len(stream.data), self.capacity)
        layer = LayerPlan("", 0, carried, max(sum(map(len, packets)) - carried, 0), "", chance=None)
        return Plan(self.name, len(packets), max(map(len, packets)), carried, (layer,), distortion=None)


def _in_packets(budget: Budget, conditions: Sequence[Condition]) -> Budget:
    """A modem sends such packets as they are, so a number of symbols is a number of bytes."""
    if not budget.symbols:
        return budget
    modulations = (each.radio.modulation or PLAIN_MODULATION for each in conditions if each.radio)
    bits, size = MODULATIONS[next(modulations)], budget.packet_size or USUAL_PACKET_SIZE
    if (cost := -(-8 * size // bits)) > budget.symbols:
        raise BudgetError(f"{budget.symbols} symbols hold no packet of {size} bytes: the least is {cost}")
    return Budget(size, packets=budget.symbols // cost)
