"""A modem over Gaussian noise, perhaps with fading: bytes go in, and soft frames come out."""

from dataclasses import dataclass, replace

import numpy as np

from layercast.channel.constellation import transmit
from layercast.channel.fading import Gains, independent_gains, start_fading
from layercast.channel.stage import Passage, Stage, check_within
from layercast.core.channel import Arrival, Condition, Radio, SoftFrame, harden
from layercast.core.errors import InputError, unknown_name
from layercast.core.modes import MODULATIONS, PLAIN_MODULATION, named_mode, prefix_bits_per_symbol

FADINGS = ("symbol", "packet", "picture")
MAX_DECIBELS = 200
SNR_STEP = 0.5
"""The width, in dB, of the conditions that a picture's one fade is cut into."""


@dataclass(frozen=True)
class GaussianNoise(Stage):
    snr: float | None = None
    ebn0: float | None = None
    modulation: str = "auto"

    def __post_init__(self) -> None:
        if (self.snr is None) == (self.ebn0 is None):
            raise InputError("give either snr= or ebn0=, in dB")
        check_within("ebn0" if self.snr is None else "snr", self.radio().snr, -MAX_DECIBELS, MAX_DECIBELS)
        if self.modulation not in (choices := (*MODULATIONS, "auto")):
            raise unknown_name("modulation", self.modulation, choices)

    def radio(self) -> Radio:
        modulation = None if self.modulation == "auto" else self.modulation
        return Radio(self.snr or self.ebn0 or 0.0, per_bit=self.snr is None, modulation=modulation)

    def conditions(self) -> tuple[Condition, ...]:
        return (Condition(radio=self.radio()),)

    def start(self, rng: np.random.Generator) -> Passage:
        return _start_modem(self.radio(), rng)


@dataclass(frozen=True)
class Rayleigh(GaussianNoise):
    fading: str | None = None
    """How long a gain lasts; a symbol, unless this or `doppler` is given."""

    doppler: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.doppler is not None:
            check_within("doppler", self.doppler, 0, 0.5)
            if self.fading not in (None, "doppler"):
                raise InputError("give either fading= or doppler=")
        elif self.fading == "doppler":
            raise InputError("give the Doppler shift times the symbol time, as in doppler=0.01")
        elif self.fading not in (None, *FADINGS):
            raise unknown_name("fading", self.fading, FADINGS)

    @property
    def k_factor(self) -> float:
        return 0.0

    @property
    def _fades_once(self) -> bool:
        return self.fading == "picture" or self.doppler == 0

    def radio(self) -> Radio:
        steady = super().radio()
        if self._fades_once:
            return steady
        if self.doppler:
            return replace(steady, fading="doppler", k_factor=self.k_factor, doppler=self.doppler)
        return replace(
            steady, fading="packet" if self.fading == "packet" else "symbol", k_factor=self.k_factor
        )

    def conditions(self) -> tuple[Condition, ...]:
        if not self._fades_once:
            return super().conditions()
        from scipy.special import chndtr

        radio, k = self.radio(), self.k_factor
        # On a fixed grid, so that the conditions of a range of SNRs merge. The ends take the tails.
        levels = SNR_STEP * (round(radio.snr / SNR_STEP) + np.arange(-30 / SNR_STEP, 9 / SNR_STEP))
        powers = 10 ** ((levels[1:] - SNR_STEP / 2 - radio.snr) / 10)
        chances = np.diff(chndtr(2 * (k + 1) * powers, 2, 2 * k), prepend=0, append=1)
        pairs = zip(chances.tolist(), levels.tolist(), strict=True)
        return tuple(
            Condition(chance, radio=replace(radio, snr=snr)) for chance, snr in pairs if chance > 1e-12
        )

    def start(self, rng: np.random.Generator) -> Passage:
        radio = self.radio()
        if self._fades_once:
            fade = 20 * np.log10(abs(independent_gains(1, self.k_factor, rng)[0]))
            radio = replace(radio, snr=radio.snr + float(fade))
        return _start_modem(radio, rng)


@dataclass(frozen=True, kw_only=True)
class Rician(Rayleigh):
    k: float
    """The power of the direct path over that of the scattered ones: a ratio, not dB."""

    def __post_init__(self) -> None:
        check_within("k", self.k, 0, 1e4)
        super().__post_init__()

    @property
    def k_factor(self) -> float:
        return self.k


def _start_modem(radio: Radio, rng: np.random.Generator) -> Passage:
    # The fades have a generator of their own, so that the nth packet meets the same one in any mode.
    gains = start_fading(radio, rng.spawn(1)[0])
    return Passage(
        lambda arrivals: [
            Arrival(_send(harden(frame), radio, gains, rng), delay) for frame, delay in arrivals
        ]
    )


def _send(frame: bytes, radio: Radio, gains: Gains, rng: np.random.Generator) -> SoftFrame:
    """A frame goes in the modulation that its prefix names, unless the modem has a fixed one."""
    mode, bits = named_mode(frame), np.unpackbits(np.frombuffer(frame, np.uint8))
    width = MODULATIONS[radio.modulation or (mode.modulation if mode else PLAIN_MODULATION)]
    snr = radio.symbol_snr(width * float(mode.code.rate) if mode else width)

    prefix_bits, prefix_width = 8 * len(mode.prefix) if mode else 0, prefix_bits_per_symbol(width)
    prefix_symbols = prefix_bits // prefix_width
    symbols = prefix_symbols + -(-(len(bits) - prefix_bits) // width)
    amplitude = 10 ** (snr / 20) * np.abs(gains(symbols))
    if mode is None:
        return SoftFrame(transmit(bits, width, amplitude, rng))

    # On the air the prefix is spread evenly through the frame, or one short fade could take all of it.
    spread = np.arange(prefix_symbols) * symbols // prefix_symbols
    prefix = transmit(bits[:prefix_bits], prefix_width, amplitude[spread], rng)
    body = transmit(bits[prefix_bits:], width, np.delete(amplitude, spread), rng)
    return SoftFrame(np.concatenate((prefix, body)))
