"""Where pictures and clips go. A receiver cannot know which will come, so its output takes both."""

import logging
from pathlib import Path

from layercast.core.files import names_folder
from layercast.media.clips import check_clip_path, is_pipe, names_clip_file
from layercast.receiver.gallery import Gallery

PIPED_STEM = "received"
"""Whatever cannot follow the first clip down a pipe goes to files named so, in the working folder."""

_log = logging.getLogger(__name__)


class Outputs:
    """What does not suit the output's ending is saved beside it, under its name and the stream's."""

    def __init__(self, name: str, regions: Path | None) -> None:
        self._name, self._regions, path = name, regions, Path(name)
        self.is_for_clips, self.is_piped = names_clip_file(name), is_pipe(name)
        if self.is_for_clips:
            check_clip_path(name)
        if self.is_for_clips and not path.suffix:
            self._folder, self._prefix = Path(), f"{PIPED_STEM}-"
        elif names_folder(name):
            self._folder, self._prefix = path, ""
        else:
            self._folder, self._prefix = path.parent, f"{path.stem}-"

    def gallery(self, scale: int) -> Gallery:
        regions = None if self._regions is None or names_folder(self._regions) else self._regions
        if self.is_for_clips:
            return Gallery(str(self._folder), scale, regions, self._prefix)
        return Gallery(self._name, scale, regions)

    def for_clip(self, name: str, is_first: bool) -> tuple[Path, Path | None]:
        """Its file and, for the first, the folder for its regions."""
        regions = self._regions if is_first else None
        if regions is not None and not names_folder(regions):
            _log.warning(f"a clip's regions need a folder, so {regions} does not get them")
            regions = None
        if self.is_for_clips and is_first:
            return Path(self._name), regions
        ending = Path(self._name).suffix if self.is_for_clips else ""
        return self._folder / f"{self._prefix}{name}{ending or '.y4m'}", regions
