"""SSIM (Wang et al., 2004) and MS-SSIM (Wang et al., 2003), for each colour and then averaged.

The window is an 11 by 11 Gaussian of width 1.5, and counts only where it lies wholly inside the picture.
"""

import numpy as np

from layercast.core.kernel import kernel
from layercast.core.picture import Array

WINDOW = 11
SCALE_WEIGHTS = (0.0448, 0.2856, 0.3001, 0.2363, 0.1333)
LEAST_SIDE_FOR_ALL_SCALES = WINDOW << len(SCALE_WEIGHTS) - 1

_BELL = np.exp(-0.5 * ((np.arange(WINDOW) - WINDOW // 2) / 1.5) ** 2)
_TAPS = tuple((_BELL / _BELL.sum()).astype(np.float32))
_STEADY_MEAN, _STEADY_VARIANCE = np.float32(2 * (0.01 * 255) ** 2), np.float32(2 * (0.03 * 255) ** 2)
_MID_SUM = np.float32(255)


def similarities(original: Array, shown: Array) -> dict[str, float]:
    """Of (colours, H, W) samples where white is 255. A score that needs a larger picture is left out."""
    if original.shape != shown.shape:
        raise ValueError(f"cannot compare samples of shapes {original.shape} and {shown.shape}")
    side = min(original.shape[1:])
    if side < WINDOW:
        return {}
    first, second = (np.ascontiguousarray(each, np.float32) for each in (original, shown))
    scales = [_compare_colours(first, second)]
    scores = {"ssim": float(scales[0][0].mean())}
    if side >= LEAST_SIDE_FOR_ALL_SCALES:
        for _ in SCALE_WEIGHTS[1:]:
            first, second = _halved(first), _halved(second)
            scales.append(_compare_colours(first, second))
        factors = np.maximum([*(structure for _, structure in scales[:-1]), scales[-1][0]], 0)
        scores["ms_ssim"] = float(np.prod(factors.T**SCALE_WEIGHTS, axis=1).mean())
    return scores


def _halved(planes: Array) -> Array:
    rows = planes[:, :-1:2] + planes[:, 1::2]
    return np.asarray((rows[:, :, :-1:2] + rows[:, :, 1::2]) / 4)


def _compare_colours(first: Array, second: Array) -> Array:
    """Two rows: each colour's SSIM, and its term for contrast and structure alone."""
    height, width = first.shape[1] - WINDOW + 1, first.shape[2] - WINDOW + 1
    totals = np.zeros((len(first), 2, width))
    rows, blurred = np.zeros((4, WINDOW, width), np.float32), np.zeros((4, width), np.float32)
    moments = np.zeros((4, first.shape[2]), np.float32)
    for colour, total in enumerate(totals):
        _compare(first[colour], second[colour], moments, rows, blurred, total)
    return np.asarray(totals.mean(axis=2).T / height)


@kernel
def _compare(first: Array, second: Array, moments: Array, rows: Array, blurred: Array, totals: Array) -> None:
    """Sums and differences need four blurs, where the pictures themselves would need five.

    `rows` holds the last WINDOW rows of each moment, blurred across, so that all work stays in the cache.
    """
    width = blurred.shape[1]
    for y in range(len(first)):
        for x in range(first.shape[1]):
            # Centred, so that the squares keep their precision in 32 bits.
            both, apart = first[y, x] + second[y, x] - _MID_SUM, first[y, x] - second[y, x]
            moments[0, x], moments[1, x] = both, apart
            moments[2, x], moments[3, x] = both * both, apart * apart
        for moment in range(4):
            line, kept, across = moments[moment], rows[moment], rows[moment, y % WINDOW]
            for x in range(width):
                total = np.float32(0)
                for tap in range(WINDOW):
                    total += _TAPS[tap] * line[x + tap]
                across[x] = total
            down = blurred[moment]
            for x in range(width):
                down[x] = 0
            for tap in range(WINDOW):
                weight, older = _TAPS[tap], kept[(y + 1 + tap) % WINDOW]
                for x in range(width):
                    down[x] += weight * older[x]
        if y < WINDOW - 1:
            continue
        for x in range(width):
            both, apart = blurred[0, x], blurred[1, x]
            shared, differing = blurred[2, x] - both * both + _STEADY_VARIANCE, blurred[3, x] - apart * apart
            level = (both + _MID_SUM) * (both + _MID_SUM) + _STEADY_MEAN
            structure = (shared - differing) / (shared + differing)
            totals[0, x] += structure * (level - apart * apart) / (level + apart * apart)
            totals[1, x] += structure
