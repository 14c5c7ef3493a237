"""The archive: a tar file, written and read as a stream.

backup.json            the format's version, and the migrations that the database had
rows/APP.MODEL/N       gzipped JSON lines: the columns' names, then rows
files/PATH             a stored file
models/RUN/PATH        a trained model, whose digest is keyed anew on restoring
sha256                 of the name, size and content of all before it
"""

import errno
import hashlib
import io
import json
import tarfile
import time
from collections.abc import Iterator
from typing import IO, Any

from ingestion.readers.errors import BadInput

FORMAT, VERSION = "actidote-backup", 1
MANIFEST, _DIGEST = "backup.json", "sha256"
_BLOCK_BYTES = 1 << 20
_DAMAGED = "the backup is damaged or cut short. Use another copy, or an earlier backup."
_FOREIGN = "this is no ActiDote backup. Choose a file that `actidote backup` wrote, and unpack it if it was compressed."


class Writer:
    def __init__(self, target: IO[bytes], manifest: dict[str, Any]) -> None:
        self._target, self._digest = target, hashlib.sha256()
        self.add_bytes(MANIFEST, json.dumps({"format": FORMAT, "version": VERSION, **manifest}).encode())

    def add(self, name: str, file: IO[bytes], size: int) -> None:
        member = tarfile.TarInfo(name)
        member.size, member.mode, member.mtime = size, 0o600, int(time.time())
        self._digest.update(_heading(member))
        self._target.write(member.tobuf())
        while block := file.read(_BLOCK_BYTES):
            self._digest.update(block)
            self._target.write(block)
            size -= len(block)
        if size:
            raise OSError(errno.EIO, f"{name} changed its size while it was read")
        self._target.write(bytes(-member.size % tarfile.BLOCKSIZE))

    def add_bytes(self, name: str, content: bytes) -> None:
        self.add(name, io.BytesIO(content), len(content))

    def finish(self) -> None:
        self.add_bytes(_DIGEST, self._digest.hexdigest().encode())
        self._target.write(bytes(2 * tarfile.BLOCKSIZE))


def check(source: IO[bytes]) -> dict[str, Any]:
    """Reads it all, and returns the manifest of an archive that is whole."""
    digest, manifest = hashlib.sha256(), None
    try:
        for member, file in members(source):
            if manifest is None:
                manifest = _manifest(member, file.read(_BLOCK_BYTES))
                file.seek(0)
            if member.name == _DIGEST:
                if file.read(_BLOCK_BYTES) == digest.hexdigest().encode():
                    return manifest
                break
            digest.update(_heading(member))
            while block := file.read(_BLOCK_BYTES):
                digest.update(block)
    except (tarfile.TarError, ValueError):
        pass
    source.seek(0)
    raise BadInput(_DAMAGED if MANIFEST.encode() in source.read(tarfile.BLOCKSIZE) else _FOREIGN)


def members(source: IO[bytes]) -> Iterator[tuple[tarfile.TarInfo, IO[bytes]]]:
    """In bounded memory, however many there are; and none after the digest, which does not cover them."""
    source.seek(0)
    with tarfile.open(fileobj=source, mode="r:") as tar:
        while (member := tar.next()) and member.isfile() and (file := tar.extractfile(member)):
            tar.members.clear()  # type: ignore[attr-defined]
            if member.name.startswith("/") or ".." in member.name.split("/"):
                raise BadInput(_DAMAGED)
            yield member, file
            if member.name == _DIGEST:
                return


def _manifest(member: tarfile.TarInfo, content: bytes) -> dict[str, Any]:
    manifest = json.loads(content) if member.name == MANIFEST else None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise ValueError
    if manifest.get("version") != VERSION:
        raise BadInput("the backup is of a newer format than this release reads. Upgrade ActiDote first.")
    return manifest


def _heading(member: tarfile.TarInfo) -> bytes:
    return f"{member.name}\n{member.size}\n".encode(errors="replace")
