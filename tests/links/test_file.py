import pytest

import layercast as lc
from layercast.links import FileLink


async def test_a_capture_grows_when_asked_to_and_then_ends(tmp_path):
    link = FileLink(str(tmp_path / "capture"), append=True)
    for packet in b"first", b"second":
        async with link.outlet() as outlet:
            await outlet.send(packet)
    async with link.inlet() as inlet:
        assert await inlet.receive() == [b"first", b"second"]
        assert await inlet.receive() == []


async def test_a_failed_sender_leaves_no_capture(tmp_path):
    with pytest.raises(ZeroDivisionError):
        async with FileLink(str(tmp_path / "capture")).outlet() as outlet:
            await outlet.send(b"half")
            raise ZeroDivisionError
    assert not list(tmp_path.iterdir())


async def test_a_missing_capture_is_named(tmp_path):
    with pytest.raises(lc.InputError, match="gone: no such file"):
        await FileLink(str(tmp_path / "gone")).inlet().__aenter__()
