"""Compiles ahead of time, so that a live receiver does not stall on its first damaged packet."""

import numpy as np

from layercast.protection.codes.erasure import Cover, repair
from layercast.protection.codes.reed_solomon import ReedSolomon


def warm_up(inner_codes: bool = True) -> None:
    """The kernels of a receiver. A link known only to lose packets needs no `inner_codes`."""
    repair(np.zeros((1, 1), np.uint8), np.zeros(1, np.bool_), [Cover(1, 0, 1)], np.zeros((1, 1), np.uint8))
    if inner_codes:
        from layercast.protection import soft

        ReedSolomon(3, 1).decode(bytes(3))
        soft.warm_up()
