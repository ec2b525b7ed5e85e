"""Arithmetic tables of GF(256), in reedsolo's default field. Addition is exclusive or."""

from itertools import accumulate

import numpy as np
from reedsolo import gf_mult_noLUT

POLYNOMIAL = 0x11D
GENERATOR = 2
ORDER = 255

# reedsolo's own tables are globals that a caller may have set to another field.
POWER = np.array(
    list(accumulate([GENERATOR] * (ORDER - 1), lambda a, b: gf_mult_noLUT(a, b, POLYNOMIAL), initial=1)),
    np.uint8,
)
_LOGARITHM = np.argsort(POWER)

PRODUCT = np.pad(POWER[np.add.outer(_LOGARITHM, _LOGARITHM) % ORDER], (1, 0))
INVERSE = np.pad(POWER[-_LOGARITHM % ORDER], (1, 0))
