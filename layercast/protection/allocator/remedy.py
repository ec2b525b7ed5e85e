"""For a link that no plan can cross, the nearest one that a plan can."""

from collections.abc import Sequence
from dataclasses import replace

from layercast.core.channel import Condition
from layercast.core.scheme import Budget
from layercast.protection.allocator.carriers import carriers_for, mean_loss

_MOST_STEPS = 64
_SIZE_IF_FREE = 64


def remedy(budget: Budget, conditions: Sequence[Condition]) -> str:
    """What would let most packets through."""
    lossless = [Condition(each.chance, bits=each.bits, radio=each.radio) for each in conditions]
    for steps in range(_MOST_STEPS):
        eased = [_eased(each, steps) for each in lossless]
        if mean_loss(carriers_for(budget, eased, budget.packet_size or _SIZE_IF_FREE, True)[0], eased) < 0.5:
            break
    if steps == 0:
        return "more packets, or less loss"
    if any(each.radio for each in conditions):
        return f"about {steps} dB more SNR"
    return f"a bit error rate of about {max(each.bits.rate for each in eased if each.bits):.1g} or less"


def _eased(condition: Condition, steps: int) -> Condition:
    """Each step is a dB more of SNR, and a dB less of bit errors."""
    radio, bits = condition.radio, condition.bits
    return replace(
        condition,
        radio=radio and replace(radio, snr=radio.snr + steps),
        bits=bits and replace(bits, rate=bits.rate / 10 ** (steps / 10)),
    )
