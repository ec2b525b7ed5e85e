import numpy as np
import pytest

import layercast as lc
from layercast.protection.manifest import Block, Manifest

MANIFEST = Manifest("columns", 64, 300, (Block(5, 4), Block(256, 2)))
WRITTEN = bytes.fromhex("0004 04  01 0040 4000012c  0002 ff")


def payloads(data):
    """Four bytes of the first block in each, beside two of another block."""
    return np.pad(np.frombuffer(data.ljust(16), np.uint8).reshape(4, 4), ((0, 0), (0, 2)), constant_values=9)


def test_the_bytes_are_as_the_format_says():
    assert bytes(MANIFEST) == WRITTEN


def test_it_is_read_across_packets_once_they_are_all_there():
    assert [Manifest.read(payloads(WRITTEN)[:count], 1) for count in range(5)] == [None] * 4 + [MANIFEST]


@pytest.mark.parametrize(
    "written",
    [
        "0004 04 01 0040 4000ffff 0002 ff",
        "0004 04 01 0040 40000001 0000 ff",
        "0004 01 01 0040 40000001 0002 ff",
    ],
)
def test_blocks_that_cannot_hold_what_it_claims_are_refused(written):
    with pytest.raises(lc.FormatError):
        Manifest.read(payloads(bytes.fromhex(written)), 1)
