import io
from itertools import chain

import numpy as np
from PIL import Image

import layercast as lc
from layercast.receiver.clips.recorder import Recorder
from layercast.receiver.outputs import Outputs
from layercast.receiver.view import Board, Watcher


def test_the_board_shows_one_clip_and_its_latest_frames(tmp_path, groups):
    board, receiver = Board(), lc.Receiver()
    watcher = Watcher(board)
    recorder = Recorder(Outputs(str(tmp_path / "out.y4m"), None), live=True, show=watcher.clips.show)
    for reception in filter(None, map(receiver.feed, chain(groups[0][-2:], *groups[1:]))):
        recorder.or_else(watcher.show)(reception)

    notice = board.notice()
    showing, clip = notice["showing"], lc.read_clip(tmp_path / "out.y4m")
    assert [each["caption"] for each in notice["showings"]] == ["20 frames, 4 concealed"]
    assert (showing["film"]["rate"], showing["film"]["shape"]) == (10, 1.5)
    stills = [
        board.still(showing["number"], f"received-{each['serial']}") for each in showing["film"]["sheets"]
    ]
    stacked = np.vstack([Image.open(io.BytesIO(still.file().content)) for still in stills])
    assert np.array_equal(stacked, np.vstack([lc.to_rgb(frame, clip.format) for frame in clip.frames][-12:]))
