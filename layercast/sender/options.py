"""The options of `Sender` that set its budget and its protection."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any, Self, get_args

from layercast.channel import parse_channel
from layercast.core.channel import ChannelModel, Condition
from layercast.core.errors import BudgetError, InputError, check_count, unknown_name
from layercast.core.limits import PACKETS
from layercast.core.modes import MODULATIONS, PLAIN_MODULATION
from layercast.core.presets import find_preset
from layercast.core.scheme import Budget, Goal, InnerFamily, Scheme
from layercast.protection import MAX_PACKET_SIZE

DEFAULT_PACKET_SIZE = 256
LEAST_DEFAULT_PACKETS = 8
BUDGETS = ("packets", "size", "airtime", "bandwidth_ratio")


@dataclass(frozen=True)
class SendOptions:
    packets: int | None = None
    packet_size: int | None = None
    size: int | None = None
    airtime: str | float | None = None
    bandwidth_ratio: str | float | Fraction | None = None
    expect: str | ChannelModel = "loss:0.1"
    scheme: str | Scheme = "auto"
    goal: Goal = "progress"
    preset: str | None = None
    inner: InnerFamily = "auto"

    @classmethod
    def taken_from(cls, keywords: dict[str, Any]) -> Self:
        """Remove these options from the keywords."""
        return cls(**{each.name: keywords.pop(each.name) for each in fields(cls) if each.name in keywords})

    def __post_init__(self) -> None:
        if len(given := [name for name in BUDGETS if getattr(self, name) is not None]) > 1:
            raise InputError(f"give one budget, not {' and '.join(given)}")
        for name, most in (("packets", PACKETS.ceiling), ("packet_size", MAX_PACKET_SIZE), ("size", None)):
            if getattr(self, name) is not None:
                check_count(name, getattr(self, name), 1, most)
        for name, choices in (("goal", get_args(Goal)), ("inner", get_args(InnerFamily))):
            if getattr(self, name) not in choices:
                raise unknown_name(name, getattr(self, name), choices)
        if self.airtime is not None and self.preset is None:
            raise InputError("airtime needs a preset, such as lora-sf9, that says how long a packet takes")
        if self.preset is not None and self._largest > (most := find_preset(self.preset).packet_size):
            raise InputError(f"a {self.preset} packet holds at most {most} bytes, not {self.packet_size}")

    @property
    def has_budget(self) -> bool:
        return any(getattr(self, name) is not None for name in BUDGETS)

    def conditions(self) -> tuple[Condition, ...]:
        return parse_channel(self.expect).conditions()

    def budget(self, pixels: int, conditions: Sequence[Condition], default_size: int) -> Budget:
        """In packets or, for a bandwidth ratio on a radio, in symbols."""
        budget, on_radio = Budget(self._largest, inner=self.inner), any(each.radio for each in conditions)
        if self.inner != "auto" and not on_radio:
            raise InputError(f"inner={self.inner!r} needs a channel with a modem, such as awgn:snr=10")
        if self.bandwidth_ratio is not None:
            symbols = int(_parse_ratio(self.bandwidth_ratio) * 3 * pixels)
            if not on_radio:
                return self._in_bytes(budget, symbols * MODULATIONS[PLAIN_MODULATION] // 8)
            free = self.packet_size is None and self.preset is None
            return replace(budget, symbols=max(symbols, 1), packet_size=None if free else self._largest)
        if self.size is not None:
            return self._in_bytes(budget, int(self.size))
        if self.airtime is not None and self.preset is not None:
            return replace(budget, packets=find_preset(self.preset).packets_in(self.airtime, self._largest))
        default = min(max(default_size // self._largest, LEAST_DEFAULT_PACKETS), PACKETS.value)
        return replace(budget, packets=int(self.packets or default))

    @property
    def _largest(self) -> int:
        usual = DEFAULT_PACKET_SIZE if self.preset is None else find_preset(self.preset).packet_size
        return int(self.packet_size or usual)

    def _in_bytes(self, budget: Budget, size: int) -> Budget:
        """Unless the size of packets was given, they shrink a little to use the budget to the full."""
        if self.packet_size is None:
            packets = max(-(-size // self._largest), 1)
            return replace(budget, packets=packets, packet_size=max(size // packets, 1))
        if size < self._largest:
            raise BudgetError(f"{size} bytes hold no packet: the least is the packet size, {self._largest}")
        return replace(budget, packets=size // self._largest)


def _parse_ratio(ratio: str | float | Fraction) -> Fraction:
    try:
        above, slash, below = str(ratio).partition("/")
        # The nearest simple fraction, so that 1 / 12 as a float loses no symbol.
        value = Fraction(float(above) / float(below if slash else 1)).limit_denominator(10**9)
    except (ValueError, ArithmeticError):
        value = Fraction(0)
    if value <= 0:
        raise InputError(f"bandwidth_ratio must be above zero, such as 0.05 or 1/16, not {ratio!r}")
    return value
