"""Giving regions their chains of layers."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from layercast.codec.regions.labels import Regions
from layercast.codec.regions.merging import border_pairs
from layercast.codec.regions.table import FIRST_PICTURE_CHAIN, HIDDEN
from layercast.codec.subbands.encoding import Strand
from layercast.core.layer import MAX_CHAINS
from layercast.core.picture import Array

PICTURE_CHAINS = MAX_CHAINS - FIRST_PICTURE_CHAIN
USUAL_CHAINS = 4
"""A chain costs headers and learning, so beyond this many the smaller regions of a priority share one."""


class Chains(NamedTuple):
    of_region: Array
    strands: list[Strand]


def assign_chains(regions: Regions, most: int = USUAL_CHAINS) -> Chains:
    """A chain for each priority, and then for each of the largest regions, until there are `most`."""
    areas, sent, weights = regions.areas, np.flatnonzero(regions.weights), _chain_weights(regions)
    groups = {weight: sent[weights[sent] == weight].tolist() for weight in np.unique(weights[sent])}
    alone: list[list[int]] = []
    for region in sent[np.argsort(-areas[sent], kind="stable")[:most]].tolist():
        if len(groups) + len(alone) < most and len(groups[weights[region]]) > 1:
            groups[weights[region]].remove(region)
            alone.append([region])
    return _numbered(regions, [*alone, *groups.values()])


def assign_sheets(regions: Regions, classes: Array) -> Chains:
    """For projections: few chains, but not the same one for classes that touch. A class has one priority."""
    count, weights = int(classes.max()) + 1, _chain_weights(regions)
    touching = defaultdict(list)
    for pair in np.unique(border_pairs(classes[regions.index], count)).tolist():
        low, high = divmod(pair, count)
        touching[low].append(high)
        touching[high].append(low)
    class_weights = dict(zip(classes.tolist(), weights.tolist(), strict=True))
    most = PICTURE_CHAINS // max(len(np.unique(weights[weights > 0])), 1)
    sheets: dict[int, tuple[float, int]] = {}
    for each in np.argsort(-np.bincount(classes, regions.areas), kind="stable").tolist():
        taken = Counter(sheets.get(neighbour) for neighbour in touching[each])
        sheets[each] = min(((class_weights[each], number) for number in range(most)), key=taken.__getitem__)
    groups = defaultdict(list)
    for region in np.flatnonzero(weights).tolist():
        groups[sheets[int(classes[region])]].append(region)
    return _numbered(regions, groups.values())


def _numbered(regions: Regions, groups: Iterable[list[int]]) -> Chains:
    """Chains rise with priority."""
    areas, weights = regions.areas, _chain_weights(regions)
    of_region, strands = np.full(len(areas), HIDDEN, np.uint8), []
    ordered = sorted(groups, key=lambda group: (weights[group[0]], -areas[group].sum()))
    for chain, group in enumerate(ordered, FIRST_PICTURE_CHAIN):
        of_region[group] = chain
        name = f"region {regions.labels[group[0]]}" + (
            f" and {len(group) - 1} more" if len(group) > 1 else ""
        )
        strands.append(Strand(chain, float(weights[group[0]]), name))
    return Chains(of_region, strands)


def _chain_weights(regions: Regions) -> Array:
    """For each region. They average 1 over the pixels that are sent."""
    areas, sent = regions.areas, np.flatnonzero(regions.weights)
    weights = np.zeros(len(areas))
    weights[sent] = _few_weights(regions.weights[sent])
    weights /= max(float(weights @ areas), 1e-300) / max(areas[sent].sum(), 1)
    return weights


def _few_weights(weights: Array) -> Array:
    """The weights over their largest, rounded on a logarithmic scale if there are more than chains."""
    logs = np.log(weights / weights.max(initial=0))
    if len(np.unique(logs)) > PICTURE_CHAINS:
        spacing = logs.min() / (PICTURE_CHAINS - 1)
        logs = np.rint(logs / spacing) * spacing
    return np.asarray(np.exp(logs).clip(1e-30))
