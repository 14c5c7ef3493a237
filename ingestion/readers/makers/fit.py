"""Heart rate from Garmin's FIT files: a watch's `record` and `monitoring` messages, and a strap's `hr` messages."""

from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import fitdecode
import numpy as np
from numpy.typing import NDArray

from ingestion.readers import limits
from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.streams import US_PER_S, Reading, ReadOptions, Stream

_FIT_EPOCH_S = 631_065_600  # 1989-12-31T00:00Z
_FIRST_DATE_S = 0x1000_0000  # Smaller times count from when the device was switched on.
_TICKS_PER_S = 1024
_STRAP_FILLS_FROM_S = 10
_STRAY_FROM_S = 600
_CURE = "Export it again."


def recognise(head: bytes) -> bool:
    return head[8:12] == b".FIT" and head[0] < 32


def read(path: Path, options: ReadOptions) -> Reading:
    if path.stat().st_size > limits.MAX_IN_MEMORY_BYTES:
        limit = limits.size_text(limits.MAX_IN_MEMORY_BYTES)
        raise OverLimit(f"The FIT file is larger than the limit of {limit}. {limits.SPLIT_IT}")
    rates = _HeartRates()
    for message in _messages(path, rates.faults):
        rates.add(message)
    rows = rates.rows()
    if not len(rows) and rates.faults:
        raise BadInput(f"The FIT file is cut short or damaged before any heart rate. {_CURE}")
    if not len(rows):
        raise BadInput("The FIT file holds no heart rate. Export an activity that was recorded with a heart monitor.")
    dated = rows[:, 0] >= _FIRST_DATE_S
    has_start = bool(dated.any())
    if has_start and not dated.all():
        rows = rows[dated]
        rates.faults.append("Readings from before the device's clock was set were left out.")
    time_us = np.rint(rows[:, 0] * US_PER_S).astype(np.int64)
    time_us += _FIT_EPOCH_S * US_PER_S if has_start else -time_us.min()
    whole = Stream("heart_rate", time_us, rows[:, 1:].astype(np.float32))
    blocks = (whole.rows(slice(at, at + limits.BLOCK_ROWS)) for at in range(0, len(whole), limits.BLOCK_ROWS))
    return Reading("FIT", blocks, list(dict.fromkeys(rates.faults)), has_start)


def _messages(path: Path, faults: list[str]) -> Iterator[fitdecode.FitDataMessage]:
    settings = {"check_crc": fitdecode.CrcCheck.READONLY, "error_handling": fitdecode.ErrorHandling.IGNORE}
    with path.open("rb") as file:
        try:
            for frame in fitdecode.FitReader(file, processor=None, **settings):
                if isinstance(frame, fitdecode.FitDataMessage):
                    yield frame
                elif isinstance(frame, fitdecode.FitCRC) and not frame.matched:
                    faults.append(f"The file is damaged somewhere, so a few readings may be wrong. {_CURE}")
        except OSError:
            raise
        except Exception:  # On damaged bytes fitdecode raises AssertionError, KeyError, TypeError and more.
            faults.append(f"The file is cut short or damaged, so it was read only up to that place. {_CURE}")


class _HeartRates:
    """Pairs of FIT seconds and bpm, from the watch and from the strap."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self._watch, self._strap = array("d"), array("d")
        self._clock_s: int | None = None
        self._strap_zero_s: float | None = None
        self._strap_ticks = 0

    def add(self, message: fitdecode.FitDataMessage) -> None:
        if message.name not in ("record", "monitoring", "monitoring_info", "hr"):
            return
        # A developer's field may share a name with one of the profile's, and a component repeats its parent.
        own = [f for f in message.fields if (not f.field_def.is_dev if f.field_def else f.name == "timestamp")]
        fields = {field.name: field.raw_value for field in own}
        stamp_s, short_s, bpm = fields.get("timestamp"), fields.get("timestamp_16"), fields.get("heart_rate")
        if message.name == "hr":
            return self._add_beats(fields)
        if isinstance(short_s, int) and self._clock_s is not None and stamp_s is None:
            stamp_s = self._clock_s + (short_s - self._clock_s + 0x8000) % 0x10000 - 0x8000
        if isinstance(stamp_s, int) and 0 <= stamp_s < 2**32:
            self._clock_s = stamp_s
            if isinstance(bpm, int) and 0 < bpm < 255:
                self._watch.extend((stamp_s, bpm))

    def _add_beats(self, fields: dict[str, Any]) -> None:
        """The strap counts its own ticks. A message with a timestamp ties them to the clock; the rest give 12 bits."""
        ticks = [tick for tick in _each(fields.get("event_timestamp")) if isinstance(tick, int) and 0 <= tick < 2**32]
        if ticks:
            self._strap_ticks = ticks[-1]
            if isinstance(stamp_s := fields.get("timestamp"), int) and 0 <= stamp_s < 2**32:
                fraction = fields.get("fractional_timestamp")
                fraction_s = fraction / 0x8000 % 1 if isinstance(fraction, int) else 0
                self._strap_zero_s = stamp_s + fraction_s - ticks[0] / _TICKS_PER_S
        packed = bytes(byte & 0xFF for byte in _each(fields.get("event_timestamp_12")) if isinstance(byte, int))
        rates = _each(fields.get("filtered_bpm"))
        for at in range(min(len(packed) * 2 // 3, sum(bpm is not None for bpm in rates))):
            self._strap_ticks += ((int.from_bytes(packed, "little") >> 12 * at) - self._strap_ticks) & 0xFFF
            ticks.append(self._strap_ticks)
        for tick, bpm in zip(ticks, rates, strict=False):
            if self._strap_zero_s is not None and isinstance(bpm, int) and 0 < bpm < 255:
                self._strap.extend((self._strap_zero_s + tick / _TICKS_PER_S, bpm))

    def rows(self) -> NDArray[np.float64]:
        """The watch's readings, and the strap's wherever the watch has none."""
        watch, strap = (np.array(pairs).reshape(-1, 2) for pairs in (self._watch, self._strap))
        known_s = np.sort(watch[:, 0])
        near = [np.searchsorted(known_s, strap[:, 0] + side * _STRAP_FILLS_FROM_S) for side in (-1, 1)]
        rows = np.concatenate([watch, strap[near[0] == near[1]]])
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        if self.faults and len(rows) > 2:
            apart = np.diff(rows[:, 0], prepend=-np.inf, append=np.inf) > _STRAY_FROM_S
            rows = rows[~(apart[:-1] & apart[1:])]
        return rows


def _each(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, tuple | list | bytes) else (value,)
