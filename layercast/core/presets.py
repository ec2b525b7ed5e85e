"""Common radios: how much a packet holds, how long it is on the air, and how often one may be sent."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from layercast.core.errors import BudgetError, InputError, unknown_name

LONGEST_DURATION = 1e12

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
    "ms": 0.001,
}
_AMOUNT = re.compile(r"(\d+\.?\d*|\.\d+)\s*([a-z]+)\s*")


@dataclass(frozen=True)
class Preset:
    name: str
    packet_size: int
    """The most bytes of ours that one packet holds."""

    airtime: Callable[[int], float]
    """Seconds on the air for a packet of so many bytes, with the radio's own framing."""

    duty_cycle: float = 1.0
    """The share of the time for which the radio may transmit."""

    def interval(self, size: int) -> float:
        """Seconds from the start of a packet to the start of the next, within the duty cycle."""
        return self.airtime(size) / self.duty_cycle

    def packets_in(self, airtime: str | float, size: int | None = None) -> int:
        """How many packets, full unless `size` is given, fit in this much time on the air."""
        size = self.packet_size if size is None else size
        if not 0 < size <= self.packet_size:
            raise InputError(f"a {self.name} packet holds 1 to {self.packet_size} bytes, not {size}")
        seconds, each = parse_duration(airtime), self.airtime(size)
        count = math.floor(seconds / each + 1e-9)
        if count == 0:
            least = math.ceil(each * 1000) / 1000
            raise BudgetError(f"{seconds:g}s of airtime holds no {self.name} packet: one takes {least:g}s")
        return count


def parse_duration(duration: str | float) -> float:
    """Seconds, from a number of them or from text such as "60s", "500ms" or "1h30m"."""
    seconds = math.nan
    try:
        seconds = float(duration)
    except (TypeError, ValueError):
        text = str(duration).strip().lower()
        if not _AMOUNT.sub("", text):
            seconds = sum(
                float(number) * _SECONDS.get(unit, math.nan) for number, unit in _AMOUNT.findall(text)
            )
    if not 0 < seconds < LONGEST_DURATION:
        raise InputError(f"{duration!r} is not a time above zero, such as 60s, 500ms, 2min or 1h30m")
    return seconds


def lora_airtime(size: int, spreading: int, bandwidth: float, framing: int = 13, preamble: int = 8) -> float:
    """Semtech's formula at coding rate 4/5, with header and CRC. The defaults are LoRaWAN's."""
    symbol_time = 2.0**spreading / bandwidth
    bits_per_symbol = spreading - 2 if symbol_time > 0.016 else spreading  # Low data rate optimisation.
    blocks = math.ceil((8 * (size + framing) - 4 * spreading + 44) / (4 * bits_per_symbol))
    return (preamble + 4.25 + 8 + 5 * blocks) * symbol_time


def _ax25_airtime(size: int) -> float:
    """A UI frame at 1200 baud: 0.3 s to key up, two flags, 18 bytes of framing, a stuffed bit in 62."""
    return 0.3 + (16 + 8 * (size + 18) * 63 / 62) / 1200


def _iridium_airtime(size: int) -> float:
    """An allowance, since sessions vary with the sky: 10 s to set one up, then 2400 bits a second."""
    return 10 + 8 * size / 2400


_LORAWAN_EU868_SIZES = {7: 242, 8: 242, 9: 115, 10: 51, 11: 51, 12: 51}
_meshtastic_long_fast = partial(lora_airtime, spreading=11, bandwidth=250e3, framing=22, preamble=16)

PRESETS = {
    preset.name: preset
    for preset in (
        *(
            Preset(
                f"lora-sf{spreading}", size, partial(lora_airtime, spreading=spreading, bandwidth=125e3), 0.01
            )
            for spreading, size in _LORAWAN_EU868_SIZES.items()
        ),
        Preset("meshtastic", 233, _meshtastic_long_fast, duty_cycle=0.1),
        Preset("iridium-sbd", 340, _iridium_airtime),
        Preset("ax25", 256, _ax25_airtime),
    )
}


def find_preset(name: str) -> Preset:
    if (preset := PRESETS.get(str(name).strip().lower())) is None:
        raise unknown_name("preset", name, PRESETS)
    return preset
