from fractions import Fraction

import numpy as np
import pytest

from layercast.codec.subbands.lifting import CUBIC, analyse, subband, synthesise
from layercast.codec.subbands.masked import PREDICT, UPDATE
from layercast.codec.subbands.weights import CUBIC_ENERGIES

# Tables 1 and 2 of Simard and Malvar, "A Wavelet Coder for Masked Images".
PRINTED = """
0000    0     0     0     0       0     0     0     0
0001    0     0     0    -1       0     0     0     1/2
0010    0     0    -1     0       0     0     1/2   0
0011    0     0    -3/2   1/2     0     0     3/4  -1/4
0100    0    -1     0     0       0     1/2   0     0
0101    0    -3/4   0    -1/4     0     3/8   0     1/8
0110    0    -1/2  -1/2   0       0     1/4   1/4   0
0111    0    -3/8  -3/4   1/8     0     3/16  3/8  -1/16
1000   -1     0     0     0       1/2   0     0     0
1001   -1/2   0     0    -1/2     1/4   0     0     1/4
1010   -1/4   0    -3/4   0       1/8   0     3/8   0
1011   -1/8   0    -9/8   1/4     1/16  0     9/16 -1/8
1100    1/2  -3/2   0     0      -1/4   3/4   0     0
1101    1/4  -9/8   0    -1/8    -1/8   9/16  0     1/16
1110    1/8  -3/4  -3/8   0      -1/16  3/8   3/16  0
1111    1/16 -9/16 -9/16  1/16   -1/32  9/32  9/32 -1/32
"""


def test_the_derived_tables_match_the_print():
    rows = {int(pattern, 2): weights for pattern, *weights in map(str.split, PRINTED.strip().splitlines())}
    printed = [[float(Fraction(weight)) for weight in rows[pattern]] for pattern in range(16)]
    assert np.hstack([PREDICT, UPDATE]).tolist() == printed


@pytest.mark.parametrize("pattern", range(1, 16))
def test_k_visible_neighbours_predict_a_polynomial_of_degree_k_less_one(pattern):
    visible = np.ones((1, 7), np.uint16)
    visible[0, ::2] = [int(bit) for bit in f"{pattern:04b}"]
    for degree in range(pattern.bit_count() + 1):
        line = np.where(visible, (np.arange(7) - 0.3) ** degree, 999).astype(np.float32)
        analyse(line, CUBIC, visible)
        assert (abs(subband(line, 1)[0, 1]) < 1e-4) == (degree < pattern.bit_count())


def test_hidden_values_reach_no_visible_coefficient():
    rng = np.random.default_rng(0)
    classes = rng.integers(2, size=(21, 30), dtype=np.uint16)
    plane = rng.normal(0, 50, classes.shape).astype(np.float32)
    other = np.where(classes, plane, np.float32(999))
    for each in (plane, other):
        analyse(each, CUBIC, classes)
    visible = np.hstack([classes[:, ::2], classes[:, 1::2]]) == 1
    assert (plane[visible] == other[visible]).all()


@pytest.mark.parametrize("level", range(1, len(CUBIC_ENERGIES)))
@pytest.mark.parametrize("high", [0, 1])
def test_the_table_of_energies_matches_the_wavelets(level, high):
    line = np.zeros((1, 32), np.float32)
    subband(line, high)[0, 8] = CUBIC.low_scale ** (2 * high - level)
    for _ in range(level):
        synthesise(line, CUBIC)
        line = np.hstack([line, 0 * line])
    assert np.sum(line**2) == pytest.approx(CUBIC_ENERGIES[level][high], abs=1e-3)
