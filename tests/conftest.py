import numpy as np
import pytest
import trio


@pytest.fixture(scope="session")
def small_photo():
    """A real photograph, small enough to code in a moment. It is shared, so it is read-only."""
    from skimage.data import astronaut

    pixels = np.ascontiguousarray(astronaut()[:288:3, 64:448:3])
    pixels.flags.writeable = False
    return pixels


class ScriptedInlet:
    """Gives (time, frames) on trio's clock, then ends: at once, or at the time `ends`."""

    address = "script"

    def __init__(self, script, ends=None):
        self._script = iter([*script, (ends or 0, [])])

    async def receive(self):
        time, frames = next(self._script)
        await trio.sleep_until(time)
        return list(frames)


class TimedOutlet:
    def __init__(self):
        self.times, self.frames = [], []

    async def send(self, frame):
        self.times.append(trio.current_time())
        self.frames.append(frame)
        await trio.lowlevel.checkpoint()


@pytest.fixture
def scripted_inlet():
    return ScriptedInlet


@pytest.fixture
def timed_outlet():
    return TimedOutlet()
