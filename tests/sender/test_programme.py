import os

import pytest
import trio

import layercast as lc
from layercast.sender import programme


@pytest.fixture
def radio():
    """A `send` that takes a second, notes what each file held, and cannot send b"bad"."""

    async def send(path):
        send.log.append(path.read_bytes())
        if send.log[-1] == b"bad":
            return False
        await trio.sleep(1)
        return True

    send.log = []
    return send


def write(path, data, time):
    path.write_bytes(data)
    os.utime(path, (time, time))
    return path


async def test_a_loop_goes_round_the_pictures(autojump_clock, tmp_path, radio):
    pictures = [write(tmp_path / f"{name}.png", name.encode(), 0) for name in ("a", "bad", "c")]
    with trio.move_on_after(3.5):
        await programme.play(pictures, radio, loop=True)
    assert radio.log == [b"a", b"bad", b"c"] * 2


async def test_a_loop_of_bad_pictures_ends(tmp_path, radio):
    with pytest.raises(lc.InputError, match="none of the pictures"):
        await programme.play([write(tmp_path / "a.png", b"bad", 0)], radio, loop=True)


async def test_each_picture_goes_once_it_is_written_and_again_if_it_changes(autojump_clock, tmp_path, radio):
    for name, time in ("z.png", 1), ("a.JPG", 2), (".hidden.png", 3), ("notes.txt", 4):
        write(tmp_path / name, name.encode(), time)
    async with trio.open_nursery() as nursery:
        nursery.start_soon(lambda: programme.watch(tmp_path, radio, loop=False))
        await trio.sleep(10)
        for size in range(1, 9):
            write(tmp_path / "slow.png", b"complete"[:size], 10 + size)
            await trio.sleep(0.3)
        await trio.sleep(10)
        write(tmp_path / "z.png", b"bad", 30)
        await trio.sleep(10)
        write(tmp_path / "z.png", b"mended", 40)
        await trio.sleep(10)
        nursery.cancel_scope.cancel()
    assert radio.log == [b"z.png", b"a.JPG", b"complete", b"bad", b"mended"]


async def test_a_watching_loop_repeats_the_newest(autojump_clock, tmp_path, radio):
    async with trio.open_nursery() as nursery:
        nursery.start_soon(lambda: programme.watch(tmp_path, radio, loop=True))
        for time, name in enumerate(["first", "second"]):
            write(tmp_path / f"{name}.png", name.encode(), time)
            await trio.sleep(10)
        nursery.cancel_scope.cancel()
    assert radio.log == sorted(radio.log)
    assert min(radio.log.count(b"first"), radio.log.count(b"second")) > 5
