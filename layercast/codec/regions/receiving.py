"""The table of regions and their outline, read as their two chains arrive."""

from collections.abc import Callable
from contextlib import suppress

from layercast.codec.entropy.range_coder import new_decoder, refill
from layercast.codec.entropy.symbols import StarvedError, Symbols
from layercast.codec.header import Header
from layercast.codec.outline.contexts import new_model
from layercast.codec.outline.sketch import Frame
from layercast.codec.outline.stages import Outline
from layercast.codec.regions.table import RegionTable, code_table


class RegionReader:
    """Keeps its place after the table and after each whole stage, so those are decoded once."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._symbols = Symbols(new_decoder(), new_model())
        self._tried = b""
        self.known: tuple[RegionTable, Outline] | None = None

    @property
    def root_is_whole(self) -> bool:
        return self.known is not None and self.known[1].done >= self.known[0].root_stages

    def update(self, root: bytes, fine: bytes) -> None:
        if not self.root_is_whole and self._feed(root):
            if self.known is None:
                self._attempt(self._read_table)
            while self.known and not self.root_is_whole and self._attempt(self.known[1].code_stage):
                pass
            if self.root_is_whole:
                self._symbols.coder, self._tried = new_decoder(), b""
        if self.known and self.root_is_whole and self._feed(fine):
            table, outline = self.known
            while outline.done < table.depth.stages and self._attempt(outline.code_stage):
                pass

    def _feed(self, data: bytes) -> bool:
        is_news = len(data) > len(self._tried)
        if is_news:
            self._symbols.coder, self._tried = refill(self._symbols.coder, data), data
        return is_news

    def _attempt(self, read: Callable[[Symbols], bool]) -> bool:
        trial = self._symbols.copy()
        with suppress(StarvedError):
            if read(trial):
                self._symbols = trial
        return self._symbols is trial

    def _read_table(self, symbols: Symbols) -> bool:
        table = code_table(symbols, self._header)
        self.known = (
            table,
            Outline(Frame(self._header.height, self._header.width, len(table.labels)), table.depth),
        )
        return True
