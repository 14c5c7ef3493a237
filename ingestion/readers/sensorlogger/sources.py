"""What Sensor Logger's sensors mean. Its exports and its live messages both go through here, and so agree.

Names, units and signs are from the app's documentation (github.com/tszheichoi/awesome-sensor-logger).
"""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ingestion.readers.streams import STANDARD_GRAVITY, US_PER_S, Sensor, Stream


class Kind(IntEnum):
    """The numbers are stored with staged messages, and never change."""

    TOTAL = 0
    MOTION = 1
    GRAVITY = 2
    RAW_ACCELERATION = 3
    GYROSCOPE = 4
    RAW_GYROSCOPE = 5
    HEART_RATE = 6


class Signs(IntEnum):
    """Unless told to standardise, iOS reports acceleration with the opposite sign to Android's."""

    UNKNOWN = 0
    STANDARD = 1
    IOS = 2


class Source(NamedTuple):
    kind: Kind
    on_watch: bool


PREFERENCE: dict[Sensor, tuple[Kind, ...]] = {
    "acceleration": (Kind.TOTAL, Kind.MOTION, Kind.RAW_ACCELERATION),
    "gyroscope": (Kind.GYROSCOPE, Kind.RAW_GYROSCOPE),
    "heart_rate": (Kind.HEART_RATE,),
}
SENSOR_OF: dict[Kind, Sensor] = {kind: sensor for sensor, kinds in PREFERENCE.items() for kind in kinds}
NO_GRAVITY = "The acceleration has no gravity in it. In Sensor Logger, switch on Gravity as well as Accelerometer."

_RANKED = [[Source(kind, on_watch) for kind in kinds] for on_watch in (False, True) for kinds in PREFERENCE.values()]
_KINDS = {
    "totalacceleration": Kind.TOTAL,
    "accelerometer": Kind.MOTION,
    "gravity": Kind.GRAVITY,
    "accelerometeruncalibrated": Kind.RAW_ACCELERATION,
    "gyroscope": Kind.GYROSCOPE,
    "gyroscopeuncalibrated": Kind.RAW_GYROSCOPE,
}
_WRIST_MOTION = {Kind.MOTION: "acceleration", Kind.GRAVITY: "gravity", Kind.GYROSCOPE: "rotationRate"}
EARLIEST_NS, _LATEST_NS = 1_262_304_000 * 10**9, 4_102_444_800 * 10**9  # 2010 and 2100
MAX_NAME_LENGTH = 64
_LARGEST_VALUE = 1e4
_LARGEST_MEDIAN_G = 4.5  # No arm sustains this many g, and nothing but a fall reads so few m/s².
_USUAL_STEP_US = 10_000


@dataclass(frozen=True)
class Rows:
    """Rows of one source, in the app's own unit and sign."""

    source: Source
    time_us: NDArray[np.int64]
    values: NDArray[np.float32]

    @classmethod
    def empty(cls, source: Source) -> "Rows":
        """Of a source with three axes."""
        return cls(source, np.empty(0, np.int64), np.empty((0, 3), np.float32))

    def __len__(self) -> int:
        return len(self.time_us)

    def take(self, which: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Rows":
        return replace(self, time_us=self.time_us[which], values=self.values[which])


def plain_name(name: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKC", name).lower() if letter.isalpha())


@lru_cache(maxsize=256)
def fields_of(name: str) -> Mapping[Source, tuple[str, ...]]:
    """The sources that a sensor of this name holds, with the fields of each; empty for a sensor that is not kept."""
    name = plain_name(name)
    if name == "wristmotion":
        return {Source(kind, True): tuple(stem + axis for axis in "XYZ") for kind, stem in _WRIST_MOTION.items()}
    bare = name.removeprefix("watch")
    if bare == "heartrate":
        return {Source(Kind.HEART_RATE, True): ("bpm",)}
    return {Source(_KINDS[bare], bare != name): ("x", "y", "z")} if bare in _KINDS else {}


def signs_of(platform: str | None, standardised: bool = False) -> Signs:
    if standardised or platform == "android":
        return Signs.STANDARD
    return Signs.IOS if platform == "ios" else Signs.UNKNOWN


def signs_shown(stated: Signs, raw: Rows | None) -> Signs:
    """The phone's uncalibrated acceleration is in g exactly when its signs are reversed."""
    if stated == Signs.STANDARD or raw is None or not len(raw):
        return stated
    return Signs.IOS if _in_g(raw.values) else Signs.STANDARD


def choose(present: Collection[Source]) -> list[Source]:
    """The one source to use for each sensor of the phone and of the watch. Motion stands for motion plus gravity."""
    usable = {s for s in present if s.kind != Kind.MOTION or Source(Kind.GRAVITY, s.on_watch) in present}
    return [best for rivals in _RANKED if (best := next((s for s in rivals if s in usable), None))]


def lacks_gravity(present: Collection[Source]) -> bool:
    return _lacks_gravity(frozenset(present))


@lru_cache(maxsize=256)
def _lacks_gravity(present: frozenset[Source]) -> bool:
    whole = {s.on_watch for s in choose(present) if SENSOR_OF[s.kind] == "acceleration"}
    return any(s.kind == Kind.MOTION and s.on_watch not in whole for s in present)


def sound_rows(source: Source, time_us: NDArray[np.int64], values: NDArray[np.floating]) -> Rows:
    """The rows whose time and values a working phone could have measured."""
    sound = (time_us >= EARLIEST_NS // 1000) & (time_us < _LATEST_NS // 1000)
    sound &= (np.abs(values) < _LARGEST_VALUE).all(axis=1)
    if source.kind == Kind.HEART_RATE:
        sound &= values[:, 0] > 0
    return Rows(source, time_us[sound], values.compress(sound, axis=0).astype(np.float32))


def from_readings(name: str, readings: list[dict[str, Any]]) -> list[Rows]:
    """Rows from JSON objects of one sensor. Numbers may be strings; a reading that cannot be read is left out."""
    return from_columns(name, *columns_of(readings))


def columns_of(readings: list[dict[str, Any]]) -> tuple[list[Any], list[Any]]:
    """The time of each, and what holds its values."""
    return [reading.get("time") for reading in readings], [reading.get("values", reading) for reading in readings]


def from_columns(name: str, times_ns: list[Any], records: list[Any]) -> list[Rows]:
    time_us = (_whole_numbers(times_ns) + 500) // 1000
    return [sound_rows(source, time_us, _numbers(records, fields)) for source, fields in fields_of(name).items()]


def _whole_numbers(times_ns: list[Any]) -> NDArray[np.int64]:
    try:
        times = np.array(times_ns, np.int64)
        if times.ndim == 1:
            return times
    except (TypeError, ValueError, OverflowError):
        pass
    return np.array([_whole_number(time) for time in times_ns], np.int64)


def _whole_number(time_ns: Any) -> int:
    try:
        number = int(time_ns) if isinstance(time_ns, int) or str(time_ns).isdecimal() else int(float(time_ns))
    except (TypeError, ValueError, OverflowError):
        return 0
    return number if 0 < number < _LATEST_NS else 0


def _numbers(records: list[Any], fields: tuple[str, ...]) -> NDArray[np.float64]:
    try:
        return np.array(list(map(itemgetter(*fields), records)), np.float64).reshape(len(records), len(fields))
    except (LookupError, TypeError, ValueError, OverflowError):
        return np.array([[_number(record, field) for field in fields] for record in records])


def _number(record: Any, field: str) -> float:
    try:
        return float(record[field])
    except (LookupError, TypeError, ValueError, OverflowError):
        return np.nan


def in_order(pieces: Iterable[Rows]) -> Rows:
    """Pieces of one source, sorted. Rows that share a time keep their order; one that came twice counts once."""
    pieces = list(pieces)
    rows = joined(pieces) if len(pieces) > 1 else pieces[0]
    if (rows.time_us[1:] > rows.time_us[:-1]).all():
        return rows
    # A still sensor may give one value twice in a packet, so only another piece's row makes a copy.
    _, first, kinds = np.unique(np.c_[rows.time_us, rows.values.view(np.int32)], True, True, axis=0)
    piece = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces])
    rows = rows.take(piece == piece[first[kinds.ravel()]])
    return rows.take(np.argsort(rows.time_us, kind="stable"))


def joined(pieces: Sequence[Rows]) -> Rows:
    times, values = np.concatenate([p.time_us for p in pieces]), np.concatenate([p.values for p in pieces])
    return Rows(pieces[0].source, times, values)


def as_stream(rows: Rows, signs: Signs, like: Rows | None = None) -> Stream:
    """Any source but motion and gravity, in the product's unit and sign. The unit is judged by `like`, if given."""
    sensor, values = SENSOR_OF[rows.source.kind], rows.values
    if sensor == "acceleration" and len(rows) and _in_g((like or rows).values):
        values = values * np.float32(STANDARD_GRAVITY if signs == Signs.STANDARD else -STANDARD_GRAVITY)
    return Stream(sensor, rows.time_us, values, rows.source.on_watch)


def _in_g(values: NDArray[np.float32]) -> bool:
    return bool(np.median(np.linalg.norm(values, axis=1)) < _LARGEST_MEDIAN_G)


def add_gravity(motion: Rows, gravity: Rows, signs: Signs) -> tuple[Stream, Rows, Rows]:
    """Motion plus its nearest gravity; then the rows of each that may yet pair with rows to come.

    A motion row waits while a nearer gravity row could be missing, so the sum does not depend on how rows were cut.
    """
    on_watch = motion.source.on_watch
    if not len(motion) or not len(gravity):
        return replace(Stream.empty("acceleration"), on_watch=on_watch), motion, gravity
    both = min(len(motion), len(gravity))
    if np.array_equal(motion.time_us[:both], gravity.time_us[:both]):
        # Stamped alike, they pair row by row, which holds for packets and through a clock's step too.
        total, rest = _total(motion.take(slice(both)), gravity.values[:both], signs), slice(both, None)
        return total, motion.take(rest), gravity.take(rest)
    motion, gravity = in_order([motion]), in_order([gravity])
    nearest, close, enclosed = _neighbours(motion.time_us, gravity.time_us)
    paired = close | enclosed
    spent = _neighbours(gravity.time_us, motion.time_us)[2]
    spent[nearest[~paired]] = False
    total = _total(motion.take(paired), gravity.values[nearest[paired]], signs)
    return total, motion.take(~paired), gravity.take(~spent)


def _total(motion: Rows, pull: NDArray[np.float32], signs: Signs) -> Stream:
    on_watch = motion.source.on_watch
    in_g = np.linalg.norm(pull, axis=1) < _LARGEST_MEDIAN_G
    from_g = STANDARD_GRAVITY if signs == Signs.STANDARD else -STANDARD_GRAVITY
    from_ms2 = -1.0 if signs == Signs.IOS and not on_watch else 1.0
    total = (motion.values + pull) * np.where(in_g, from_g, from_ms2)[:, None]
    return Stream("acceleration", motion.time_us, total, on_watch)


def _neighbours(
    times: NDArray[np.int64], others: NDArray[np.int64]
) -> tuple[NDArray[np.intp], NDArray[np.bool_], NDArray[np.bool_]]:
    """For each time: the nearest of the others, whether it is within half their step, and whether they enclose it."""
    steps = np.diff(others)
    step_us = min(float(np.median(steps)), US_PER_S) if len(steps) > 2 else _USUAL_STEP_US
    after = np.minimum(np.searchsorted(others, times), len(others) - 1)
    before = np.maximum(after - 1, 0)
    back_us, ahead_us = times - others[before], others[after] - times
    nearest = np.where(np.abs(back_us) <= np.abs(ahead_us), before, after)
    apart_us = np.abs(others[nearest] - times)
    enclosed = (back_us > 0) & (ahead_us > 0) & (back_us + ahead_us <= 2.5 * step_us)
    return nearest, apart_us <= step_us / 2, enclosed | (apart_us == 0)
