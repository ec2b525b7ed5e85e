import pytest

from layercast.sender.clips import ClipSender


@pytest.fixture(scope="session")
def sent():
    """A clip's packets, by group."""

    def sent(clip, gop=4, bitrate=30_000, **options):
        sender = ClipSender(clip, bitrate, gop=gop, **options)
        return [sender.packets_of(ration) for ration in sender.rations()]

    return sent


@pytest.fixture(scope="session")
def groups(sent, small_clip):
    return sent(small_clip)
