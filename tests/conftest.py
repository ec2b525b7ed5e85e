import getpass
import os
import shutil
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
import trio
from hypothesis import HealthCheck, settings

# Numba reads these when it is first imported. Its cache does not record whether bounds are checked,
# so checked kernels are kept apart from the user's.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parent.parent / ".numba_cache"))

_untimed = settings(deadline=None, database=None, suppress_health_check=list(HealthCheck))
settings.register_profile("quick", _untimed, max_examples=40, derandomize=True)
settings.register_profile("campaign", _untimed, max_examples=10_000, derandomize=False, print_blob=True)
settings.load_profile("quick")


def _failing_skips_in_ci(report):
    """A skip means that a tool is missing, and CI installs them all."""
    if (
        report.skipped
        and os.environ.get("CI", "").lower() in ("true", "1")
        and not hasattr(report, "wasxfail")
    ):
        report.outcome, report.longrepr = "failed", f"no test may be skipped in CI. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _failing_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failing_skips_in_ci((yield))


@pytest.fixture(autouse=True)
def _no_secrets(monkeypatch):
    """The developer's own key and password stay out of the tests."""
    for name in "LAYERCAST_KEY", "LAYERCAST_MQTT_PASSWORD":
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def small_photo():
    """A real photograph, small enough to code in a moment. It is shared, so it is read-only."""
    from skimage.data import astronaut

    pixels = np.ascontiguousarray(astronaut()[:288:3, 64:448:3])
    pixels.flags.writeable = False
    return pixels


@pytest.fixture(scope="session")
def small_clip(small_photo):
    """A pan across that photograph: 20 frames of 48x32, at 10 a second. It can be read many times."""
    from layercast import Clip, make_clip

    clip = make_clip([small_photo[16:48, 20 + step : 68 + step] for step in range(20)], 10)
    return Clip(clip.format, tuple(clip.frames), clip.count)


@pytest.fixture(scope="session")
def luma_psnrs(small_clip):
    """Of each frame, against the same frame of that clip."""

    def luma_psnrs(frames):
        pairs = zip(frames, small_clip.frames, strict=True)
        errors = [np.mean((one.planes[0] - other.planes[0].astype(float)) ** 2) for one, other in pairs]
        return 10 * np.log10(255**2 / np.array(errors))

    return luma_psnrs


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


class Mosquitto:
    """Debian's broker on a free loopback port, which it keeps when it is started again."""

    def __init__(self, program, folder):
        self._program, self._file, self._process = program, folder / "mosquitto.conf", None
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]

    def start(self, *settings):
        """Gives HOST:PORT once it is listening."""
        lines = [f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1", "log_type information"]
        self._file.write_text("\n".join([*lines, *(settings or ["allow_anonymous true"]), ""]))
        self._process = subprocess.Popen([self._program, "-c", self._file], stderr=subprocess.PIPE, text=True)
        assert any(line.endswith(" running\n") for line in self._process.stderr)
        return f"127.0.0.1:{self.port}"

    def send_signal(self, number):
        self._process.send_signal(number)

    def kill(self):
        if self._process is not None:
            with self._process:
                self._process.kill()


@pytest.fixture
def mosquitto(tmp_path):
    if (program := shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")) is None:
        pytest.skip("Mosquitto is missing: apt-get install mosquitto")
    broker = Mosquitto(program, tmp_path)
    yield broker
    broker.kill()
