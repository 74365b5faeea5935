"""Decompression by content, which never takes a cut or damaged stream for the end of the file.

`bz2.open` and `lzma.open` stop without a word at a later stream that does not start properly.
"""

import bz2
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from orthvec.formats.faults import Cut

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

BLOCK_BYTES = 1 << 20

# A stream's header and that of its first block: 80 bits, too many to occur by chance.
BZ2_STREAM = re.compile(rb"BZh[1-9]1AY&SY")


class _Gunzip:
    """zlib behind the interface that the other decompressors share."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=31)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        block = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        self.needs_input = len(block) < max_length
        return block


def _unzstd() -> Any:
    # Files made with `zstd --long` need more than the default window.
    return zstd.ZstdDecompressor(options={zstd.DecompressionParameter.window_log_max: 31})


_CODECS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "bz2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", bz2.BZ2Decompressor),
    "gzip": (rb"\x1f\x8b\x08", _Gunzip),
    "xz": (rb"\xfd7zXZ\x00", lzma.LZMADecompressor),
    "zstd": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _unzstd),
}


def codec_of(head: bytes) -> str | None:
    """Name the compression of a file that starts with `head`, if it has any."""
    return next((name for name, (magic, _) in _CODECS.items() if re.match(magic, head)), None)


def decompress(blocks: Iterable[bytes], codec: str, offset: int = 0) -> Iterator[bytes]:
    """Yield the content of compressed streams laid end to end, from byte `offset` of a file."""
    decoder: Any = None
    start = offset
    for data in blocks:
        offset += len(data)
        while data or (decoder and not decoder.needs_input):
            if decoder is None:
                if not (data := data.lstrip(b"\0")):  # padding between streams
                    break
                decoder, start = _CODECS[codec][1](), offset - len(data)
            try:
                content = decoder.decompress(data, BLOCK_BYTES)
            except (OSError, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
                raise Cut(
                    f"is damaged in the {codec} stream that starts at byte {start:,}"
                ) from error
            data = b""
            if decoder.eof:
                data, decoder = decoder.unused_data, None
            if content:
                yield content
    if decoder:
        raise Cut(f"is cut short at byte {offset:,}, inside a {codec} stream")


def regroup(blocks: Iterable[bytes], size: int) -> Iterator[bytes]:
    """Yield the same bytes in blocks of exactly `size`, but for the last, even before a cut."""
    pending = bytearray()
    try:
        for block in blocks:
            pending += block
            while len(pending) >= size:
                yield bytes(memoryview(pending)[:size])
                del pending[:size]
    except Cut:
        yield bytes(pending)
        raise
    if pending:
        yield bytes(pending)


def peek(blocks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """Return the first `size` bytes, and an iterator that still yields all, and any cut."""
    head, cut = b"", None
    try:
        while len(head) < size and (block := next(blocks, None)) is not None:
            head += block
    except Cut as error:
        if not head:
            raise
        cut = error

    def again() -> Iterator[bytes]:
        yield head
        if cut:
            raise cut
        yield from blocks

    return head[:size], again()


class BlockFile(io.RawIOBase):
    """Blocks of bytes as a file, for libraries that read one."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size
