"""Every parser meets damaged input here, with Numba's bounds checks on. `make fuzz` runs these for long."""

from pathlib import Path

import pytest
from hypothesis import strategies as st

SAMPLES = Path(__file__).parents[1] / "compatibility" / "version_1"


@pytest.fixture(autouse=True)
def _small_limits(monkeypatch):
    """Damaged sizes are then refused, or are quick to decode."""
    monkeypatch.setenv("LAYERCAST_MAX_PIXELS", "40000")
    monkeypatch.setenv("LAYERCAST_MAX_FRAMES", "500")


@pytest.fixture(scope="session")
def samples():
    """The contents of the stored samples whose names match a pattern."""
    return lambda pattern: st.sampled_from(sorted(SAMPLES.glob(pattern))).map(Path.read_bytes)


@pytest.fixture(scope="session")
def damaged():
    """A strategy for some bytes with runs of them replaced, put in or left out, mostly near the start."""

    @st.composite
    def strategy(draw, data, spared=0):
        data = bytearray(data)
        for _ in range(draw(st.integers(1, 3))):
            place = draw(st.integers(spared, spared + 60) | st.integers(spared, max(len(data), spared)))
            run = draw(st.binary(min_size=1, max_size=2) | st.binary(max_size=300))
            data[place : place + draw(st.sampled_from([len(run), len(run), 0, 1, len(data)]))] = run
        return bytes(data)

    return strategy
