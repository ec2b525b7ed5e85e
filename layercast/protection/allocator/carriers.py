"""The inner codes that suit a budget and a channel, with what each costs, holds and loses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from layercast.core import modes
from layercast.core.channel import Condition, PacketLoss
from layercast.core.errors import BudgetError
from layercast.core.scheme import Budget
from layercast.protection.allocator.losses import packet_loss
from layercast.protection.codes.field import ORDER
from layercast.protection.inner import STRENGTHS, Bare, ByteCode, InnerCode, RadioCode
from layercast.protection.key import key_of
from layercast.protection.layout import payload_width
from layercast.protection.manifest import manifest_size
from layercast.protection.packet import lanes_for

LEAST_WIDTH = manifest_size(1) + 2
NEGLIGIBLE_LOSS = 1e-6


class Carrier(NamedTuple):
    inner: InnerCode
    cost: int
    """In the budget's unit: a packet, or a symbol."""

    losses: tuple[PacketLoss, ...]
    """One for each condition."""


def carriers_for(
    budget: Budget, conditions: Sequence[Condition], size: int, has_parity: bool
) -> list[Carrier]:
    """Sturdiest first. `size` limits frames if the budget limits them, and is else that of packets."""
    inners = _fitting(budget, _inner_codes(budget, conditions, size))
    if not has_parity:
        inners = [inner for inner in inners if not (isinstance(inner, ByteCode) and inner.strength)]
    if not inners:
        raise _too_small(budget, conditions, size)
    carriers = [
        Carrier(inner, _cost(budget, inner), tuple(packet_loss(inner, each) for each in conditions))
        for inner in inners
    ]
    return _unbeaten(carriers, conditions)


def mean_loss(carrier: Carrier, conditions: Sequence[Condition]) -> float:
    return sum(each.chance * loss.rate for each, loss in zip(conditions, carrier.losses, strict=True))


def _cost(budget: Budget, inner: InnerCode) -> int:
    return inner.mode.symbols(inner.packet_size) if budget.symbols and isinstance(inner, RadioCode) else 1


def _inner_codes(budget: Budget, conditions: Sequence[Condition], size: int) -> list[InnerCode]:
    keyed = key_of(budget) is not None
    if any(condition.radio for condition in conditions):
        return [
            RadioCode(size if budget.packet_size is None else mode.largest_packet(size), mode, keyed)
            for mode in _radio_modes(budget, conditions, size)
        ]
    if any(condition.bits for condition in conditions):
        # A few bytes go unused rather than be the cause of one word more, as in 256.
        fewer = size > ORDER and size % ORDER < size // 16
        frame_size = size - size % (ORDER if fewer else -(-size // ORDER))
        return [ByteCode(frame_size, strength, keyed) for strength in STRENGTHS]
    return [ByteCode(size, 0, keyed) if keyed else Bare(size)]


def _radio_modes(budget: Budget, conditions: Sequence[Condition], size: int) -> list[modes.Mode]:
    from layercast.protection.soft import usable_modes

    family = None if budget.inner == "auto" else budget.inner
    size = min(max(size, modes.MIN_PACKET_SIZE), modes.MAX_PACKET_SIZE)
    if budget.symbols or any(each.radio and each.radio.modulation for each in conditions):
        return usable_modes(conditions, size, family)
    # Symbols are free, so a high code rate in a sturdy modulation is as good as in any other.
    return [
        mode
        for name in reversed(modes.MODULATIONS)
        for mode in usable_modes([_modulated(each, name) for each in conditions], size, family)
    ]


def _modulated(condition: Condition, modulation: str) -> Condition:
    return replace(condition, radio=condition.radio and replace(condition.radio, modulation=modulation))


def _fitting(budget: Budget, inners: Iterable[InnerCode]) -> list[InnerCode]:
    def fits(inner: InnerCode) -> bool:
        packets = inner.packet_size > 0 and budget.amount // _cost(budget, inner)
        return packets > 0 and payload_width(inner, lanes_for(packets)) >= LEAST_WIDTH

    return list(filter(fits, inners))


def _too_small(budget: Budget, conditions: Sequence[Condition], size: int) -> BudgetError:
    one_packet = replace(budget, packets=budget.packets or 1, symbols=None)
    inners = _inner_codes(budget, conditions, size)
    if roomy := _fitting(one_packet, inners):
        least = min(_cost(budget, inner) for inner in roomy)
        return BudgetError(f"{budget.symbols} symbols hold no packet: one takes {least} on this channel")
    least = next(
        each for each in count(size + 1) if _fitting(one_packet, _inner_codes(budget, conditions, each))
    )
    return BudgetError(
        f"a packet size of {size} is too small: the least for this budget and channel is {least}"
    )


def _unbeaten(carriers: list[Carrier], conditions: Sequence[Condition]) -> list[Carrier]:
    """Those that lose clearly less than any with more room for its cost; if all is lost, the sturdiest."""
    roomiest_first = sorted(carriers, key=lambda carrier: -payload_width(carrier.inner, 1) / carrier.cost)
    kept, least = [], 1.0
    for carrier in roomiest_first:
        if (rate := mean_loss(carrier, conditions)) < least - NEGLIGIBLE_LOSS:
            kept.append((rate, carrier))
            least = rate
    useful = [carrier for rate, carrier in reversed(kept) if 1 - rate >= (1 - least) / 10]
    return useful or roomiest_first[-1:]
