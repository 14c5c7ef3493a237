"""The stage that the blocks of every format pass through: bad rows cost a warning, and a bad stream an error."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import chain
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ingestion.readers import limits
from ingestion.readers.common import stale, units
from ingestion.readers.common.notes import GIVEN_START, NO_START, rows_were
from ingestion.readers.common.plausibility import MotionEvidence
from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.streams import US_PER_S, Reading, ReadOptions, Sensor, Stream

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
YEAR_US = 365 * 86_400 * US_PER_S
# Clocks that were never set start in 1970, 1980, 2000 or 2001.
EARLIEST_US = int(datetime(2002, 1, 1, tzinfo=UTC).timestamp()) * US_PER_S
FUTURE_YEARS = 5
STRAY_SHARE = 0.02
MAX_HELD_ROWS = 1_000_000
# Wide enough to let values in the wrong unit through, so that they get the message about their unit.
LARGEST: dict[Sensor, float] = {"acceleration": 1e7, "gyroscope": 1e7, "heart_rate": 300, "force": 1e12}
LOWEST_BPM = 20
SAME_START_US = 60 * US_PER_S


def check(reading: Reading, options: ReadOptions) -> Reading:
    """Puts the checks between a format's blocks and their user, and gives elapsed times their start."""
    blocks = _sound_rows(_within_limits(reading.blocks), reading.warnings, options.as_written)
    if reading.has_start:
        moves = bool(options.start and options.move_to_start and not reading.dated_by_start)
        blocks = _without_strays(blocks, reading.warnings, any_year=moves)
        blocks = blocks if options.is_piece else stale.without_stale_start(blocks, reading.warnings)
        if options.start and not reading.dated_by_start:
            blocks = _beside_start(blocks, _start_us(options.start, options.timezone), moves, reading.warnings)
    else:
        blocks = _within_a_year(blocks, 0, reading.warnings)
    if not reading.has_start and options.start is None:
        reading.warnings.append(NO_START)
    elif not reading.has_start and options.start is not None:
        start_us = _start_us(options.start, options.timezone)
        blocks = (replace(block, time_us=block.time_us + start_us) for block in blocks)
        reading.has_start = True
    reading.blocks = _judged(units.settled(blocks, reading, options), reading.warnings, options)
    return reading


def _start_us(start: datetime, timezone: str | None) -> int:
    if start.tzinfo is None:
        start = start.replace(tzinfo=ZoneInfo(timezone or "UTC"))
    return (start - EPOCH) // timedelta(microseconds=1)


def _beside_start(blocks: Iterable[Stream], start_us: int, moves: bool, warnings: list[str]) -> Iterator[Stream]:
    """For a file that has dates of its own."""
    shift_us = None
    for block in blocks:
        if shift_us is None:
            first_us = int(block.time_us.min())
            shift_us = (start_us - first_us) * moves
            own = f"The file's own clock begins at {np.datetime64(first_us, 'us').astype('datetime64[s]')} UTC."
            if shift_us:
                warnings.append(f"{own} The recording was moved to {GIVEN_START}.")
            elif abs(start_us - first_us) > SAME_START_US:
                warnings.append(f"{own} That was kept, and {GIVEN_START} was not used for it.")
        yield replace(block, time_us=block.time_us + shift_us) if shift_us else block


def _within_limits(blocks: Iterable[Stream]) -> Iterator[Stream]:
    """One row written over and over packs small and is slow to read; its times give it away early."""
    samples = 0
    first_us, last_us = math.inf, -math.inf
    for block in filter(len, blocks):
        samples += len(block)
        first_us, last_us = min(first_us, int(block.time_us.min())), max(last_us, int(block.time_us.max()))
        if samples > limits.MAX_SAMPLES:
            raise OverLimit(f"The file has more than the limit of {limits.MAX_SAMPLES:,} samples. {limits.SPLIT_IT}")
        if samples > limits.MAX_SAMPLES_PER_S * max((last_us - first_us) / US_PER_S, 100):
            raise OverLimit(
                f"The file has more than the limit of {limits.MAX_SAMPLES_PER_S:,} samples a second, so its times "
                "were rounded, repeat or are in another unit. Export it again, with a time for each sample."
            )
        yield block


def _sound_rows(blocks: Iterable[Stream], warnings: list[str], keep_zeros: bool) -> Iterator[Stream]:
    dropped: Counter[Sensor] = Counter()
    filler = 0
    for block in blocks:
        if block.sensor != "heart_rate" and _is_flawless(block):
            yield block
            continue
        # Column by column, which NumPy does several times as fast as row by row.
        axes = block.values.T
        sound = np.logical_and.reduce([np.abs(axis) < LARGEST[block.sensor] for axis in axes])
        is_zero = np.logical_and.reduce([axis == 0 for axis in axes]) & (block.sensor in ("acceleration", "heart_rate"))
        if block.sensor == "heart_rate":
            sound &= is_zero | (axes[0] >= LOWEST_BPM)
        else:
            filler += int(np.count_nonzero(is_zero))
        dropped[block.sensor] += int(np.count_nonzero(~sound))
        keep = sound if keep_zeros else sound & ~is_zero
        if keep.any():
            yield block if keep.all() else block.rows(keep)
    for sensor, count in (+dropped).items():
        name = sensor.replace("_", " ")
        warnings.append(f"{rows_were(count)} left out of the {name} for a missing or impossible value.")
    if filler:
        counted = "counted here, but will be " * keep_zeros
        warnings.append(f"{rows_were(filler)} {counted}left out as filler: an acceleration of 0,0,0 is no measurement.")


def _is_flawless(block: Stream) -> bool:
    values, largest = block.values, LARGEST[block.sensor]
    if not (len(values) and -largest < values.min() and values.max() < largest):
        return False
    return block.sensor != "acceleration" or bool(values[np.flatnonzero(values[:, 0] == 0)].any(axis=1).all())


def _without_strays(blocks: Iterable[Stream], warnings: list[str], any_year: bool) -> Iterator[Stream]:
    """Rows with an unlikely date are strays if others have a likely one, so they are held until that is known."""
    latest_us = int(time.time()) * US_PER_S + FUTURE_YEARS * YEAR_US
    held: list[Stream] = []
    strays = 0
    dated = False
    blocks = iter(blocks)
    for block in blocks:
        likely = (block.time_us >= EARLIEST_US) & (block.time_us <= latest_us)
        if not dated and not likely.any():
            held.append(block)
            if sum(map(len, held)) > MAX_HELD_ROWS:
                break
            continue
        dated = True
        keep = _near_the_rest(block.time_us, likely)
        strays += sum(map(len, held)) + int(np.count_nonzero(~keep))
        held.clear()
        if keep.any():
            yield block if keep.all() else block.rows(keep)
    if held and any_year:
        yield from _within_a_year(chain(held, blocks), int(np.median(held[0].time_us)), warnings)
    elif held:
        yield from _with_unlikely_dates(held, blocks, warnings)
    if strays:
        warnings.append(f"{rows_were(strays)} left out for a time far from the rest, as from a clock not yet set.")


def _near_the_rest(time_us: NDArray[np.int64], likely: NDArray[np.bool_]) -> NDArray[np.bool_]:
    if not likely.any() or np.ptp(time_us if likely.all() else time_us[likely]) < YEAR_US // 2:
        return likely
    far = likely & (np.abs(time_us - np.median(time_us[likely])) > YEAR_US // 2)
    return likely & ~far if far.sum() <= max(1, STRAY_SHARE * len(far)) else likely


def _with_unlikely_dates(held: list[Stream], rest: Iterator[Stream], warnings: list[str]) -> Iterator[Stream]:
    middle_us = int(np.median(held[0].time_us))
    year = np.datetime64(middle_us, "us").astype("datetime64[Y]")
    if not YEAR_US < middle_us < EARLIEST_US:
        raise BadInput(
            f"The times lie in the year {year}, so the clock was not set or the time is in another unit. Correct the "
            "times, or replace them with seconds elapsed and give the start."
        )
    warnings.append(f"The recording is dated {year}: the device's clock may not have been set.")
    yield from _within_a_year(chain(held, rest), middle_us, warnings)


def _within_a_year(blocks: Iterable[Stream], of_us: int, warnings: list[str]) -> Iterator[Stream]:
    strays = 0
    for block in blocks:
        keep = (block.time_us > of_us - YEAR_US) & (block.time_us < of_us + YEAR_US)
        strays += int(np.count_nonzero(~keep))
        if keep.any():
            yield block if keep.all() else block.rows(keep)
    if strays:
        warnings.append(f"{rows_were(strays)} left out for a time far from the rest.")


def _judged(blocks: Iterable[Stream], warnings: list[str], options: ReadOptions) -> Iterator[Stream]:
    evidence: dict[tuple[Sensor, bool], MotionEvidence] = {}
    samples = 0
    for block in blocks:
        samples += int(np.count_nonzero(block.values)) if block.sensor == "heart_rate" else len(block)
        if block.sensor in ("acceleration", "gyroscope"):
            key = (block.sensor, block.on_watch)
            if key not in evidence:
                evidence[key] = MotionEvidence(block.sensor)
            evidence[key].add(block)
        yield block
    if not samples:
        lost = " ".join(warning for warning in warnings if "left out" in warning)
        raise BadInput(
            f"The file holds no usable samples of acceleration, rotation, heart rate or force. {lost}".strip()
            + " Check that the sensor was recording, and export again."
        )
    for stream in evidence.values():
        stream.check_values()
        if not options.is_piece:
            stream.check_rate(warnings, options.as_written)
    warnings[:] = dict.fromkeys(warnings)
