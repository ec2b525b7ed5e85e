"""Users' codecs. A stream opens with the plug-in's name, which only picks among those that the user gave."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from layercast.codec.options import CodecOptions
from layercast.codec.plain import PlainDecoder, PlainEncoder
from layercast.core.errors import FormatError
from layercast.core.layer import ROOT_CHAIN, Layer
from layercast.core.picture import Array, Picture
from layercast.core.plugins import plays, plugin_name
from layercast.core.source import Codec, Encoding, PlainCodec, SourceCodec, SourceDecoder, SourceEncoder

LONGEST_NAME = 32


class PluggedEncoder:
    def __init__(self, pixels: Array, codec: Codec, options: CodecOptions) -> None:
        self._tag = _tag(codec)
        self._encoder: SourceEncoder = (
            codec.encoder(pixels, options) if isinstance(codec, SourceCodec) else _Adapter(pixels, codec)
        )

    def encode(self, size: int | None) -> Encoding:
        encoding = self._encoder.encode(None if size is None else size - len(self._tag))
        return replace(encoding, layers=(Layer(self._tag, (), "header"), *encoding.layers))


class PluggedDecoder:
    def __init__(self, plugins: Iterable[object]) -> None:
        self._codecs = {_tag(plugin): plugin for plugin in plugins if plays(plugin, "codec")}
        self._decoder: SourceDecoder | None = None
        self._name = ""

    def update(self, chains: Mapping[int, bytes]) -> None:
        root = chains.get(ROOT_CHAIN, b"")
        if not root or len(root) <= root[0]:
            return
        tag = root[: 1 + root[0]]
        self._name = tag[1:][:LONGEST_NAME].decode(errors="replace")
        self._decoder = self._decoder or self._decoder_for(tag)
        self._decoder.update({**chains, ROOT_CHAIN: root[len(tag) :]})

    def picture(self, scale: int = 1) -> Picture | None:
        return self._decoder.picture(scale) if self._decoder else None

    def facts(self) -> dict[str, str]:
        return {"codec": self._name}

    def _decoder_for(self, tag: bytes) -> SourceDecoder:
        codec = self._codecs.get(tag)
        if isinstance(codec, SourceCodec):
            return codec.decoder()
        if isinstance(codec, PlainCodec):
            return PlainDecoder(codec.decode)
        raise FormatError(
            f"this stream was made by a plug-in that calls itself {self._name!r}: "
            "if you have it, name it with --plugin (in Python, plugins=)"
        )


class _Adapter(PlainEncoder):
    def __init__(self, pixels: Array, codec: PlainCodec) -> None:
        super().__init__(pixels, plugin_name(codec), codec.decode)
        self._codec = codec

    def file(self, room: int | None) -> bytes:
        # A copy, since a codec that wrote on the original would be scored against its own work.
        return bytes(self._codec.encode(self.pixels.copy(), room))


def _tag(codec: object) -> bytes:
    name = plugin_name(codec).encode()[:LONGEST_NAME]
    return bytes([len(name)]) + name
