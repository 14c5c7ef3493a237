"""A zip file that is sent while it is written."""

import io
import time
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

Member = tuple[str, Iterable[bytes]]


class _Outbox(io.RawIOBase):
    """It cannot seek, which makes `zipfile` put each size after its member."""

    def __init__(self) -> None:
        self._blocks: list[bytes] = []

    def write(self, block: Any) -> int:
        self._blocks.append(bytes(block))
        return len(block)

    def empty(self) -> Iterator[bytes]:
        blocks, self._blocks = self._blocks, []
        if content := b"".join(blocks):
            yield content


def zipped(members: Iterable[Member]) -> Iterator[bytes]:
    outbox = _Outbox()
    with zipfile.ZipFile(outbox, "w") as archive:
        for name, blocks in members:
            entry = zipfile.ZipInfo(name, time.gmtime()[:6])
            entry.compress_type = zipfile.ZIP_STORED if name.endswith(".parquet") else zipfile.ZIP_DEFLATED
            with archive.open(entry, "w", force_zip64=True) as member:
                for block in blocks:
                    member.write(block)
                    yield from outbox.empty()
    yield from outbox.empty()
