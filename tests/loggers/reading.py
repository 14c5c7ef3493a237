"""Reads bytes the way that an upload is read."""

import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ingestion.readers import formats, limits
from ingestion.readers.streams import ReadOptions, Stream


@dataclass
class Result:
    format: str
    streams: dict
    warnings: list
    has_start: bool

    @property
    def acceleration(self):
        return self.streams["acceleration", False]

    @property
    def heart_rate(self):
        (stream,) = (stream for stream in self.streams.values() if stream.sensor == "heart_rate")
        return stream

    def warns(self, words):
        return any(words in warning for warning in self.warnings)


def gathered(blocks):
    """In the order given, so that a reader's repeats and disorder show."""
    pieces = defaultdict(list)
    for block in blocks:
        assert len(block) <= 2 * limits.BLOCK_ROWS
        pieces[block.sensor, block.on_watch].append(block)
    return {
        key: Stream(key[0], np.concatenate([b.time_us for b in run]), np.concatenate([b.values for b in run]), key[1])
        for key, run in pieces.items()
    }


def read(content, name="upload", **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        reading = formats.read(path, ReadOptions(**options))
        return Result(reading.format, gathered(reading.blocks), reading.warnings, reading.has_start)


def assert_same(streams, expected, tolerance=0.0):
    assert streams.keys() == expected.keys()
    for key, stream in streams.items():
        np.testing.assert_array_equal(stream.time_us, expected[key].time_us)
        np.testing.assert_allclose(stream.values, expected[key].values, rtol=0, atol=tolerance)
