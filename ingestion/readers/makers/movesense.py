"""Movesense's JSON, from its logbook or its apps: packets of samples, each with one time on the sensor's counter.

The packets are the same whatever wraps them: `Meas.IMU9`, `Samples[].MeasAcc`, `data[].acc` or `Body`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ingestion.readers.common import json_objects, markup, notes
from ingestion.readers.common.arrays import NO_TIME
from ingestion.readers.common.json_objects import number
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import UNITS, US_PER_S, Reading, ReadOptions, Sensor, Stream
from ingestion.readers.tables import jumps, table

_ARRAYS: dict[str, Sensor] = {"ArrayAcc": "acceleration", "ArrayGyro": "gyroscope"}
_KEYS = frozenset({"Timestamp", "x", "y", "z", "average"})
_BLOCK_PACKETS = 10_000
_LARGEST_MS = 2**42
# A sensor whose clock was never set counts from 2015.
_SET_CLOCK_US = (1_451_606_400 * US_PER_S, 4_102_444_800 * US_PER_S)
_HEAD_CHARACTERS = 16_384

Packet = tuple[int, list[tuple[float, ...]]]


def recognise(head: bytes) -> bool:
    start = markup.opening(head)
    return start.startswith(("[", "{")) and bool(
        re.search(r'"(Array(Acc|Gyro|Magn)|rrData|Meas(E[Cc][Gg]\w*)?)"', start)
    )


def read(path: Path, options: ReadOptions) -> Reading:
    warnings: list[str] = []
    zero_us = _zero_us(next(markup.pieces(path))[:_HEAD_CHARACTERS])
    return table.from_zero(Reading("Movesense JSON", _blocks(path, zero_us or 0, warnings), warnings, bool(zero_us)))


def _zero_us(start: str) -> int | None:
    """When the counter began, where the log opens with both clocks."""
    counter, utc = (re.search(rf'"{key}"\s*:\s*(\d{{1,17}})\b', start) for key in ("relativeTime", "utcTime"))
    if counter and utc and _SET_CLOCK_US[0] < int(utc[1]) < _SET_CLOCK_US[1] and int(counter[1]) < _LARGEST_MS:
        return int(utc[1]) - int(counter[1]) * 1000
    return None


def _packets(path: Path, warnings: list[str]) -> Iterator[tuple[Sensor, Packet]]:
    lost, beats_ms, is_stamped = 0, 0.0, False
    for found in json_objects.walk(path, _KEYS, (*_ARRAYS, "rrData"), warnings):
        time_ms = number(found.get("Timestamp"))
        own = {sensor: _rows(found[key]) for key, sensor in _ARRAYS.items() if type(found.get(key)) is list}
        if "average" in found:
            own["heart_rate"] = [(number(found["average"]),)]
            # Older firmware gives heart rate no time. Alone in a file, its beats' intervals are its clock.
            if "Timestamp" not in found and not is_stamped and type(intervals := found.get("rrData")) is list:
                time_ms = beats_ms = beats_ms + np.nansum([number(interval) for interval in intervals])
        is_stamped |= bool(own) and "Timestamp" in found
        for sensor, rows in own.items():
            if not 0 <= time_ms < _LARGEST_MS:
                lost += len(rows)
            elif rows:
                yield sensor, (round(time_ms * 1000), rows)
    if lost:
        warnings.append(f"{notes.rows_were(lost)} left out for having no Timestamp.")


def _rows(samples: list[Any]) -> list[tuple[float, ...]]:
    return [tuple(number(sample.get(axis)) for axis in "xyz") for sample in samples if type(sample) is dict]


def _blocks(path: Path, zero_us: int, warnings: list[str]) -> Iterator[Stream]:
    held: dict[Sensor, list[Packet]] = defaultdict(list)
    clocks: dict[Sensor, jumps.Continuation] = defaultdict(lambda: jumps.Continuation(False, False))
    for sensor, packet in _packets(path, warnings):
        held[sensor].append(packet)
        # Some stay behind, so that the last block has packets enough to show its step.
        if len(held[sensor]) == 2 * _BLOCK_PACKETS:
            yield _stream(sensor, held[sensor][:_BLOCK_PACKETS], clocks[sensor], zero_us)
            del held[sensor][:_BLOCK_PACKETS]
    if not held and json_objects.DAMAGED in warnings:
        raise BadInput(f"The Movesense file is cut short or damaged before any samples. {json_objects.CURE}")
    if not held:
        raise BadInput("The Movesense file holds no acceleration, rotation or heart rate. Record with Acc or IMU6.")
    yield from (_stream(sensor, packets, clocks[sensor], zero_us) for sensor, packets in held.items())
    if restarts := max(clock.restarts for clock in clocks.values()):
        warnings.append(jumps.restarted(restarts))


def _stream(sensor: Sensor, packets: list[Packet], clock: jumps.Continuation, zero_us: int) -> Stream:
    """A packet's time is that of its first sample. The rest share out the time to the next, unless one was lost."""
    first_us = np.array([time_us for time_us, _ in packets])
    sizes = np.array([len(rows) for _, rows in packets])
    steps_us = np.diff(first_us, append=first_us[-1]) / sizes
    usual_us = np.median(steps_us[steps_us > 0]) if (steps_us > 0).any() else 0
    steps_us[np.abs(steps_us - usual_us) > usual_us / 4] = usual_us
    places = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    within_us = np.rint(places * np.repeat(steps_us, sizes)).astype(np.int64)
    first_us = jumps.without_spikes(first_us)
    sound = np.repeat(first_us != NO_TIME, sizes)
    time_us = clock.apply((np.repeat(first_us, sizes) + within_us)[sound]) + zero_us
    values = np.array([row for _, rows in packets for row in rows], np.float32)[sound]
    return Stream(sensor, time_us, values * UNITS[sensor]["deg/s"] if sensor == "gyroscope" else values)
