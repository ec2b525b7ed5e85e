"""Choosing the borders at which filters stop, and the colours of the classes between them."""

import numpy as np

from layercast.codec.header import Header
from layercast.codec.regions.labels import Regions
from layercast.codec.regions.merging import Merger, border_pairs
from layercast.codec.regions.partition import largest_in_cells
from layercast.codec.regions.table import ROUGH_TURN, rough_means
from layercast.codec.subbands.analysis import Cuts, analyse_picture, layout_of, uncut
from layercast.codec.subbands.colour import colouring_of, detail_of, fit_rotation
from layercast.codec.subbands.forecast import bits_in_effect, last_threshold
from layercast.core.picture import Array

MOST_WEIGHED = 512
"""With more regions than this, all borders are cut or none."""

BITS_FOR_A_CLASS = 12
SHARE_FOR_OWN_AXES = 0.004
SAMPLED_PIXELS = 1 << 20


def fewest_classes(regions: Regions) -> Array:
    """Only what is never sent is set apart."""
    return _apart_if_hidden(regions, np.zeros(len(regions.labels), np.int64))


def most_classes(regions: Regions) -> Array:
    return _apart_if_hidden(regions, np.arange(len(regions.labels)))


def apart_by_priority(regions: Regions, classes: Array) -> Array:
    """The same classes, split wherever one holds several priorities."""
    ranks = np.unique(regions.weights, return_inverse=True)[1]
    return _apart_if_hidden(regions, ranks * len(classes) + classes)


def paying_classes(pixels: Array, header: Header, regions: Regions, size: int | None) -> Array:
    """Join regions unless a cut between them is forecast to lower the cost in bits and distortion."""
    from scipy.ndimage import distance_transform_edt

    count, layout, classes = len(regions.labels), layout_of(header), most_classes(regions)
    if count > MOST_WEIGHED or header.levels == 0:
        return classes
    class_map = classes[regions.index]
    maps = [
        np.ascontiguousarray(class_map[:: 1 << level, :: 1 << level]) for level in range(header.levels + 1)
    ]
    plain = analyse_picture(pixels, header, uncut(header))
    colours = class_means(pixels, header, regions, classes), class_rotations(pixels, header, regions, classes)
    cut = analyse_picture(pixels, header, Cuts(colouring_of(*colours, header.lossless), maps))
    threshold = last_threshold(plain, size)
    # Each coefficient's saving is credited to the border nearest to it.
    pairs = largest_in_cells(border_pairs(regions.index, count).max(axis=0))
    nearest = pairs[tuple(distance_transform_edt(pairs == 0, return_distances=False, return_indices=True))]
    saved = np.zeros(count * count)
    for band in layout.bands:
        before, after = (layout.grids[band.level].inside(each.values, band.origin) for each in (plain, cut))
        change = bits_in_effect(before, threshold) - bits_in_effect(after, threshold)
        spacing = 1 << band.level - 1
        saved += np.bincount(nearest[::spacing, ::spacing].reshape(-1), change.reshape(-1), len(saved))
    borders = {divmod(key, count): saved[key] for key in np.unique(pairs).tolist() if key}
    # A cut between priorities also keeps the lower one's error out of the higher, so it is always tried.
    joinable = {pair: bits for pair, bits in borders.items() if len(set(regions.weights[list(pair)])) == 1}
    merger = Merger(count, joinable, lambda _, __, bits: bits)
    for bits, kept, gone in merger.cheapest():
        if bits > BITS_FOR_A_CLASS:
            break
        merger.join(kept, gone)
    return _apart_if_hidden(regions, merger.groups())


def class_means(pixels: Array, header: Header, regions: Regions, classes: Array) -> Array:
    """Exact for a flat class, which then needs nothing more, and rough for the others."""
    count = int(classes.max()) + 1
    if count == 1:
        return np.array([header.mean])
    stride = max(1, header.height * header.width // SAMPLED_PIXELS) | 1
    samples, owners = (
        pixels.reshape(-1, header.channels)[::stride],
        classes[regions.index.reshape(-1)[::stride]],
    )
    areas = np.bincount(owners, minlength=count)
    middles = np.minimum(np.cumsum(areas) - (areas + 1) // 2, len(owners) - 1)
    medians = np.stack(
        [np.sort(owners.astype(np.int64) << 16 | channel)[middles] & 0xFFFF for channel in samples.T], axis=1
    )
    is_flat = 4 * np.bincount(owners, (samples == medians[owners]).all(axis=1), count) >= areas
    means = np.where(is_flat[:, None], medians, rough_means(header, medians))
    # What is never sent shows as its mean.
    grey = [header.peak // 2 + 1] * (header.channels - header.has_alpha) + [header.peak] * header.has_alpha
    means[classes[regions.weights == 0]] = grey
    means[classes[regions.transparent]] = 0
    return means


def class_rotations(pixels: Array, header: Header, regions: Regions, classes: Array) -> Array:
    """Colour axes of their own for the classes that hold enough of the picture's detail."""
    rotations = np.tile(header.rotation, (classes.max() + 1, 1))
    if header.has_fitted_axes and len(rotations) > 1:
        (starts, ends), (owners, far_owners) = detail_of(pixels), detail_of(classes[regions.index])
        inside = (owners == far_owners) & np.isin(owners, classes[regions.weights > 0])
        steps, owners = ends[inside] - starts[inside].astype(np.float32), owners[inside]
        energies = np.bincount(owners, (steps**2).sum(axis=1))
        for each in np.flatnonzero(energies > SHARE_FOR_OWN_AXES * energies.sum()):
            rotations[each] = np.rint(np.divide(fit_rotation(steps[owners == each]), ROUGH_TURN)) * ROUGH_TURN
    return rotations


def _apart_if_hidden(regions: Regions, groups: Array) -> Array:
    groups = np.where(regions.transparent, -2, np.where(regions.weights == 0, -1, groups))
    _, firsts, inverse = np.unique(groups, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts)).astype(np.uint16)[inverse]
