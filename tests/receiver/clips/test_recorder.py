import gc
import weakref
from dataclasses import replace
from itertools import chain

import pytest

import layercast as lc
from layercast.receiver.clips.recorder import Recorder
from layercast.receiver.outputs import Outputs


def feed(recorder, packets, receiver=None):
    receiver, take = receiver or lc.Receiver(), recorder.or_else(lambda _: None)
    for reception in filter(None, map(receiver.feed, packets)):
        take(reception)
        yield reception


@pytest.mark.parametrize(("to_the_end", "frames"), [(True, 20), (False, 8)])
def test_the_file_grows_as_groups_come(tmp_path, groups, to_the_end, frames):
    recorder = Recorder(Outputs(str(tmp_path / "out.y4m"), None), live=True)
    list(feed(recorder, chain(*groups[:2])))
    assert lc.read_clip(tmp_path / "out.y4m").count == 8
    recorder.close(to_the_end)
    assert lc.read_clip(tmp_path / "out.y4m").count == frames
    assert [(each.frames, each.concealed) for each in recorder.saved] == [(frames, frames - 8)]


@pytest.mark.parametrize(("live", "frames"), [(True, 8), (False, 20)])
def test_a_player_that_joins_late_is_not_kept_behind(groups, capfdbinary, live, frames):
    recorder = Recorder(Outputs("-", None), live)
    list(feed(recorder, chain(*groups[3:])))
    recorder.close(True)
    assert capfdbinary.readouterr().out.count(b"FRAME\n") == frames


def test_a_container_is_finished_with_its_last_group(tmp_path, groups):
    recorder = Recorder(Outputs(str(tmp_path / "out.mp4"), None), live=True)
    list(feed(recorder, chain(*groups, *groups)))
    assert lc.read_clip(tmp_path / "out.mp4").count == 20


def test_memory_is_bounded_in_groups_and_in_clips(tmp_path, sent, small_clip, monkeypatch):
    monkeypatch.setenv("LAYERCAST_MAX_STREAMS", "2")
    endless = replace(small_clip, frames=small_clip.frames[:6], count=None)
    packets = [packet for name in "abcd" for group in sent(endless, gop=1, name=name) for packet in group]
    recorder = Recorder(Outputs(str(tmp_path), None), live=True)
    alive = weakref.WeakSet(feed(recorder, packets))
    gc.collect()
    assert (len(alive), len(recorder._tracks)) == (0, 2)
    recorder.close(True)
    assert [lc.read_clip(file).count for file in tmp_path.iterdir()] == [6] * 4
