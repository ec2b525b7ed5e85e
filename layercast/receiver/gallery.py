"""The files in which a receiver keeps its pictures: one for each transmission, never a blend."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakKeyDictionary

from layercast.core.files import check_writable, make_folder, names_folder
from layercast.media import check_image_path, check_regions_path, write_image, write_regions
from layercast.receiver import Reception

OPENING = 128
"""Bytes of each stream that are kept, to know it again."""


@dataclass(slots=True)
class Saved:
    stream: str
    path: Path
    width: int = 0
    height: int = 0
    usable_bytes: int = 0
    complete: bool = False


class Gallery:
    """A folder gets STREAM.png for each stream. A file shows the newest, and earlier ones move beside it."""

    def __init__(
        self, name: str, scale: int = 1, regions_output: Path | None = None, prefix: str = ""
    ) -> None:
        """`prefix` goes before the names of the files in a folder."""
        output, self._prefix = Path(name), prefix
        self.saved: list[Saved] = []
        self._output, self._scale, self._regions_output = output, scale, regions_output
        self._is_folder = names_folder(name)
        self._entries: WeakKeyDictionary[Reception, tuple[Saved, int]] = WeakKeyDictionary()
        self._named: defaultdict[str, list[tuple[bytes, Saved]]] = defaultdict(list)
        if regions_output is not None:
            check_regions_path(regions_output)
        if self._is_folder:
            make_folder(output)
            check_writable(output / "picture.png")
        else:
            check_image_path(output)

    def draw(self, reception: Reception) -> None:
        """Save this stream's picture, if it has one and more has arrived since the last time."""
        usable, complete = reception.usable_bytes, reception.complete
        entry, drawn = self._entries.get(reception, (None, 0))
        picture = None if usable == drawn else reception.picture(self._scale)
        if picture is None:
            return
        entry = entry or self._entry_for(reception)
        self._entries[reception] = entry, usable
        if usable <= entry.usable_bytes:
            return
        write_image(entry.path, picture.pixels)
        if self._regions_output is not None and entry is self.saved[-1]:
            write_regions(self._regions_output, picture.regions)
        entry.height, entry.width = picture.pixels.shape[:2]
        entry.usable_bytes, entry.complete = usable, complete

    def _entry_for(self, reception: Reception) -> Saved:
        """A forgotten stream that comes round again keeps its file. Another of the same name gets its own."""
        opening, namesakes = reception.pieces()[0].data[:OPENING], self._named[reception.name]
        for earlier, entry in namesakes:
            if earlier.startswith(opening) or opening.startswith(earlier):
                return entry
        entry = self._add(f"{reception.name}-{len(namesakes) + 1}" if namesakes else reception.name)
        namesakes.append((opening, entry))
        return entry

    def _add(self, name: str) -> Saved:
        if self.saved and not self._is_folder:
            earlier = self.saved[-1]
            earlier.path = self._output.with_stem(f"{self._output.stem}-{earlier.stream}")
            if self._output.exists():
                self._output.replace(earlier.path)
        path = self._output / f"{self._prefix}{name}.png" if self._is_folder else self._output
        self.saved.append(Saved(name, path))
        return self.saved[-1]
