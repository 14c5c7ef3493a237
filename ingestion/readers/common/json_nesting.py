"""The depth of JSON, measured on its bytes before a parser builds anything from them."""

import re

import numpy as np

from ingestion.readers.errors import OverLimit
from ingestion.readers.limits import MAX_JSON_DEPTH

_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1


class Nesting:
    """Follows one UTF-8 document, piece by piece."""

    def __init__(self) -> None:
        self._depth = 0
        self._in_string = False
        self._open_escape = b""

    def feed(self, piece: bytes) -> None:
        piece, self._open_escape = self._open_escape + piece, b""
        if b"\\" in piece:
            piece = _ESCAPE.sub(b"", piece)
            self._open_escape = b"\\" if piece.endswith(b"\\") else b""
        marks = np.frombuffer(piece.translate(None, _NOT_STRUCTURE), np.uint8)
        if not len(marks):
            return
        in_string = np.logical_xor.accumulate(marks == ord('"')) ^ self._in_string
        depths = self._depth + np.cumsum(_STEP[marks] * ~in_string, dtype=np.int32)
        if depths.max() > MAX_JSON_DEPTH:
            raise OverLimit(f"The JSON is nested more than {MAX_JSON_DEPTH} levels deep. Use it as the app wrote it.")
        self._depth, self._in_string = int(depths[-1]), bool(in_string[-1])
