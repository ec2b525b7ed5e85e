import os
import stat
from pathlib import Path

import pytest

import layercast as lc
from layercast.core.files import replacing, write_file


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_permissions_outlive_a_write(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_bytes(b"old")
    target.chmod(0o600)
    link.symlink_to(target)
    write_file(link, b"new")
    assert link.is_symlink()
    assert target.read_bytes() == b"new"
    assert stat.S_IMODE(target.stat().st_mode) == 0o600


def test_a_named_pipe_is_written_in_place(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    write_file(path, b"through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)


@pytest.mark.parametrize(
    ("name", "message"),
    [(".", "it is a folder"), ("gone/out", "there is no folder"), ("long" * 99, "too long")],
)
def test_a_hopeless_path_is_named(tmp_path, name, message):
    with pytest.raises(lc.InputError, match=message):
        write_file(tmp_path / name, b"data")


@pytest.mark.parametrize("path", [None, "a\0b", "long" * 99])
def test_what_can_name_no_file_is_refused(path):
    with pytest.raises(lc.InputError, match="cannot read"):
        lc.read_image(path)


def test_a_write_outwaits_a_viewer_that_holds_the_file_as_on_windows(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def once_let_go(draft, target):
        if refusals:
            raise refusals.pop()
        replace(draft, target)

    monkeypatch.setattr(Path, "replace", once_let_go)
    write_file(tmp_path / "shown", b"new")
    assert ((tmp_path / "shown").read_bytes(), refusals) == (b"new", [])
