"""The plans with one code for everything, which can all be tried."""

from typing import NamedTuple

import numpy as np

from layercast.core.picture import Array
from layercast.protection.allocator.odds import reach
from layercast.protection.allocator.problem import Draft, Problem
from layercast.protection.manifest import manifest_size


class Offer(NamedTuple):
    score: float
    draft: Draft


def unprotected(problem: Problem) -> Offer:
    """No parity across packets, and no more packets than the stream fills."""
    drafts = [((most_sources(problem, carrier), 0, carrier),) for carrier in _affordable(problem)]
    return max(Offer(problem.score(draft, "final"), draft) for draft in drafts)


def equal_offers(problem: Problem) -> list[Offer]:
    """The best for each carrier, the best of those first."""
    return sorted((_best_code(problem, carrier) for carrier in _affordable(problem)), reverse=True)


def most_sources(problem: Problem, carrier: int) -> int:
    needed = -(-(len(problem.stream.data) + manifest_size(1)) // (problem.lanes * problem.widths[carrier]))
    return min(needed, problem.rows(carrier))


def decodable(problem: Problem, carrier: int) -> Array:
    """For codes of 1, 2, ... source rows that fill the budget, the chance that every lane decodes."""
    rows = problem.rows(carrier)
    drafts = [((sources, rows - sources, carrier),) for sources in range(1, rows + 1)]
    return np.array(
        [reach(draft, problem.chains, problem.chances, lanes=problem.lanes)[0, -1] for draft in drafts]
    )


def _affordable(problem: Problem) -> list[int]:
    return [carrier for carrier in range(len(problem.costs)) if problem.rows(carrier)]


def _best_code(problem: Problem, carrier: int) -> Offer:
    def offer(sources: int) -> Offer:
        draft = ((sources, problem.rows(carrier) - sources, carrier),)
        return Offer(problem.score(draft, "final"), draft)

    most = most_sources(problem, carrier)
    stride = max(most // 16, 1)
    rough = max(map(offer, range(most, 0, -stride))).draft[0][0]
    return max(map(offer, range(max(rough - stride + 1, 1), min(rough + stride, most + 1))))
