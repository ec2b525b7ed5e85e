"""What each mode would lose on a link, for the planner."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from layercast.core.channel import BitErrors, Condition, PacketLoss, Radio
from layercast.core.modes import MODES, Mode
from layercast.core.picture import Array
from layercast.protection.soft.waterfall import waterfall

HOPELESS = 0.6
NEGLIGIBLE = 1e-6
FADE_STEP = 0.1
FADES = np.arange(-50, 12, FADE_STEP)
"""The levels, in dB about the mean, at which a packet's own mean power is considered."""


def usable_modes(conditions: Sequence[Condition], packet_size: int, family: str | None = None) -> list[Mode]:
    """The modes worth planning with, sturdiest first: each is cheaper than the last, and loses more."""
    allowed = {condition.radio.modulation for condition in conditions if condition.radio} - {None}
    signals = _without_loss(conditions)
    offers = sorted(
        (mode.symbols(packet_size), _mean_error_rate(mode, packet_size, signals), number)
        for number, mode in enumerate(MODES)
        if (not allowed or mode.modulation in allowed) and family in (None, mode.code.family)
    )
    usable, to_beat = [], HOPELESS
    for _, rate, number in offers:
        if rate < to_beat and to_beat > NEGLIGIBLE:
            usable.append(MODES[number])
            to_beat = rate
    *_, sturdiest = min(offers, key=lambda offer: (offer[1], -offer[0]))
    return usable[::-1] or [MODES[sturdiest]]


def error_rate(mode: Mode, packet_size: int, condition: Condition) -> float:
    """The chance that a frame which reaches the receiver does not decode."""
    radio = condition.radio
    if radio is None:
        raise ValueError("error rates are known only for a link with a modem")
    snr = radio.symbol_snr(mode.efficiency)
    if condition.bits:
        snr -= _cost_of_flips(mode, condition.bits.rate)
    if radio.fading == "none":
        return float(waterfall(mode, packet_size, np.array(snr), 0))
    variance = (1 + 2 * radio.k_factor) / (1 + radio.k_factor) ** 2
    if radio.fading == "symbol":
        return float(waterfall(mode, packet_size, np.array(snr), variance))
    shared = 1.0 if radio.fading == "packet" else _shared_variance(radio, mode.symbols(packet_size))
    rates = waterfall(mode, packet_size, snr + FADES, variance * (1 - shared))
    return min(float(rates @ _fade_chances(radio.k_factor, 1 / shared)), 1.0)


def packet_loss(mode: Mode, packet_size: int, condition: Condition) -> PacketLoss:
    """All that the code across packets must repair: frames that do not decode, and those that never come."""
    rate, radio = error_rate(mode, packet_size, condition), condition.radio
    undecoded = PacketLoss.independent(rate)
    if radio and radio.fading == "doppler" and 0 < rate < 1:
        # Rice's rate of level crossings gives how often a fade this likely begins, for each packet.
        crossings = math.sqrt(-2 * math.pi * math.log1p(-rate)) * (1 - rate)
        fades = crossings * radio.doppler * mode.symbols(packet_size)
        if fades < rate * (1 - rate):
            undecoded = PacketLoss(to_bad=fades / (1 - rate), to_good=fades / rate)
    return undecoded.joined(condition.loss)


def _without_loss(conditions: Sequence[Condition]) -> list[Condition]:
    """Those that differ only in lost packets, as one. A range of loss multiplies them."""
    chances: defaultdict[tuple[BitErrors | None, Radio | None], float] = defaultdict(float)
    for condition in conditions:
        chances[condition.bits, condition.radio] += condition.chance
    return [Condition(chance, bits=bits, radio=radio) for (bits, radio), chance in chances.items()]


def _mean_error_rate(mode: Mode, packet_size: int, conditions: Sequence[Condition]) -> float:
    return sum(condition.chance * error_rate(mode, packet_size, condition) for condition in conditions)


def _shared_variance(radio: Radio, symbols: int) -> float:
    """The part of the power's variance that does not average out over one packet."""
    from scipy.special import j0

    lags = np.arange(symbols)
    correlation = j0(2 * np.pi * radio.doppler * lags)
    of_power = correlation * (correlation + 2 * radio.k_factor) / (1 + 2 * radio.k_factor)
    return float(np.clip((2 * of_power @ (symbols - lags) - symbols) / symbols**2, 1 / symbols, 1))


@lru_cache(maxsize=256)
def _fade_chances(k_factor: float, fades: float) -> Array:
    """The chance of each of FADES, for the mean power of so many independent Rician fades."""
    from scipy.special import chndtr

    powers = 10 ** ((FADES[1:] - FADE_STEP / 2) / 10)
    below = chndtr(2 * fades * (k_factor + 1) * powers, 2 * fades, 2 * fades * k_factor)
    return np.asarray(np.diff(below, prepend=0, append=1))


def _cost_of_flips(mode: Mode, rate: float) -> float:
    """Roughly the dB of SNR that make up for bits flipped after the modem.

    A bit's doubt falls about exponentially with SNR. Flips take their entropy from what the code can bear.
    """
    entropy = -(rate * math.log2(rate) + (1 - rate) * math.log2(1 - rate))
    bearable = (1 - float(mode.code.rate)) * (0.8 if mode.code.family == "ldpc" else 0.35)
    if entropy >= bearable:
        return math.inf
    left = (bearable - entropy) / (1 - entropy)
    return 10 * math.log10(math.log(left) / math.log(bearable)) * math.sqrt(max(mode.bits_per_symbol / 2, 1))
