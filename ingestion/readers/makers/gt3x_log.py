"""The records of a .gt3x file's log.bin, by ActiGraph's description (github.com/actigraph/GT3X-File-Format)."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

import numpy as np

from ingestion.readers import limits
from ingestion.readers.errors import OverLimit

PACKED_ACTIVITY, WIDE_ACTIVITY = 0x00, 0x1A
PACKED_XYZ_ACTIVITY = 0x1B  # An .agdc's. The older packed record has Y first.
_BLUETOOTH_HEART_RATE, _WIDE_BPM = 0x0E, 0b1
_EVENT, _HEART_RATE, _PARAMETERS, _SENSOR_DATA = 0x03, 0x04, 0x15, 0x19
_FELL_ASLEEP = b"\x08"
_ACCEL_SCALE, _FEATURE_ENABLE, _SLEEP_MODE = (0, 55), (1, 2), 0b100
_SEPARATOR = 0x1E
_HEAD = struct.Struct("<xBIH")
_LONGEST_RECORD_BYTES = _HEAD.size + 0xFFFF + 1
_MAX_FALSE_STARTS = 1_000_000
# A sleeping logger still notes its battery each minute, so a far longer silence is no sleep.
_LONGEST_SLEEP_SILENCE_S = 24 * 3600
_LONGEST_LEAP_S = 366 * 24 * 3600


class Record(NamedTuple):
    kind: int
    local_s: int
    payload: bytes


class Sleep(NamedTuple):
    """Seconds for which the last stored sample stands."""

    from_s: int
    to_s: int


@dataclass
class Log:
    """Walks log.bin once. The other fields hold what has been met so far."""

    file: BinaryIO
    rate_hz: int
    counts_per_g: float | None = None
    damaged: bool = False
    has_imu: bool = False
    heart_rates: list[tuple[int, int]] = field(default_factory=list)
    _may_sleep: bool = True
    _slept_s: int = 0

    def activity(self) -> Iterator[Record | Sleep]:
        """Each second of samples, and each sleep between them or at the end."""
        covered_s: int | None = None  # Where the samples end, while the last of them can stand for what follows.
        heard_s, asleep = 0, False
        for record in self._records():
            is_activity = record is not None and record.kind in (PACKED_ACTIVITY, WIDE_ACTIVITY, PACKED_XYZ_ACTIVITY)
            unbroken = record is not None and abs(record.local_s - heard_s) <= _LONGEST_SLEEP_SILENCE_S
            heard_s = record.local_s if record and unbroken else heard_s
            # An activity record too short for a sample marks a USB connection, in which nothing is measured.
            if not unbroken or (record and is_activity and len(record.payload) < 5):
                yield from self._sleep(covered_s if asleep else None, heard_s)
                covered_s, asleep = None, False
            if record is None:
                continue
            heard_s = record.local_s
            if is_activity and len(record.payload) >= 5:
                if covered_s != record.local_s and (asleep or self._may_sleep):
                    yield from self._sleep(covered_s, record.local_s)
                yield record
                covered_s, asleep = record.local_s + 1, False
            elif record.kind == _EVENT and record.payload == _FELL_ASLEEP:
                asleep = True
            else:
                self._note(record)
        yield from self._sleep(covered_s if asleep else None, heard_s)

    def _sleep(self, from_s: int | None, to_s: int) -> Iterator[Sleep]:
        if from_s is not None and to_s > from_s:
            self._slept_s += to_s - from_s
            if self._slept_s * self.rate_hz > limits.MAX_SAMPLES:
                raise OverLimit(f"The file stands for more than {limits.MAX_SAMPLES:,} samples. {limits.SPLIT_IT}")
            yield Sleep(from_s, to_s)

    def _note(self, record: Record) -> None:
        if record.kind == _HEART_RATE and len(record.payload) == 1:
            self.heart_rates.append((record.local_s, record.payload[0]))
        elif record.kind == _BLUETOOTH_HEART_RATE and len(record.payload) > 1:
            # Bluetooth's Heart Rate Measurement: flags, the bpm in one byte or two, then any beat intervals.
            bpm = int.from_bytes(record.payload[1 : 2 + (record.payload[0] & _WIDE_BPM)], "little")
            self.heart_rates.append((record.local_s, bpm))
        elif record.kind == _SENSOR_DATA:
            self.has_imu = True
        elif record.kind == _PARAMETERS and len(record.payload) % 8 == 0:
            values = {(space, key): value for space, key, value in struct.iter_unpack("<HHi", record.payload)}
            self._may_sleep = bool(values.get(_FEATURE_ENABLE, _SLEEP_MODE) & _SLEEP_MODE)
            if scale := values.get(_ACCEL_SCALE):
                self.counts_per_g = (scale & 0xFFFFFF) * 2.0 ** ((scale >> 24) - 23)

    def _records(self) -> Iterator[Record | None]:
        """The records whose checksum holds, with None wherever something was lost."""
        data, at, ended, lost, last_s, false_starts = b"", 0, False, False, None, 0
        while not ended and false_starts < _MAX_FALSE_STARTS:
            piece = self.file.read(limits.MIB)
            data, at, ended = data[at:] + piece, 0, not piece
            running_xor = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
            safe = len(data) if ended else len(data) - _LONGEST_RECORD_BYTES - 1
            while at < safe:
                if data[at] == _SEPARATOR and at + _HEAD.size < len(data):
                    kind, local_s, size = _HEAD.unpack_from(data, at)
                    end = at + _HEAD.size + size + 1
                    sound = end <= len(data) and running_xor[at] ^ running_xor[end] == 0xFF
                    if sound and lost:  # One byte of checksum is too easily met by chance among damaged bytes.
                        sound = data[end : end + 1] in (b"", b"\x1e")
                        sound &= last_s is None or abs(local_s - last_s) < _LONGEST_LEAP_S
                    if sound:
                        yield Record(kind, local_s, data[at + _HEAD.size : end - 1])
                        at, lost, last_s = end, False, local_s
                        continue
                following = data.find(_SEPARATOR, at + 1)
                following = len(data) if following < 0 else following
                # A few zeros between records are padding; as many as a record's length may have replaced one.
                if not lost and (data.count(0, at, following) < following - at or self._wiped(data, at, following)):
                    lost = self.damaged = True
                    yield None
                at, false_starts = following, false_starts + lost

    def _wiped(self, data: bytes, at: int, following: int) -> bool:
        return following < len(data) and following - at > 4.5 * self.rate_hz
