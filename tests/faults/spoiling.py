"""A simulated outing, and the ways in which sensors and clocks spoil it."""

from functools import cache

import numpy as np

from analytics.simulator import Step, simulate
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY as G
from ingestion.readers.streams import Stream
from ingestion.samples import Spool, SpooledSamples
from tests.factories import NOON_S

RATE_HZ = 25
START_S = NOON_S - 130  # The hour changes in the middle of the fault.
FAULT_S = (START_S + 110, START_S + 150)
PUSHES_AND_RESTS_S = [(22, 9), (14, 25), (12, 13), (65, 20), (25, 6), (11, 31), (18, 12), (30, 17)]
STEP = G / 64


@cache
def sound(placement="chair", sensor="acceleration", backwards=False):
    lengths = PUSHES_AND_RESTS_S[::-1] if backwards else PUSHES_AND_RESTS_S
    script = [
        step
        for push_s, rest_s in lengths
        for step in (Step(Activity.PROPULSION, push_s, kind="steady"), Step(Activity.REST, rest_s))
    ]
    return simulate(script, START_S).stream(placement, sensor, RATE_HZ)


ROW = np.arange(sum(map(sum, PUSHES_AND_RESTS_S)) * RATE_HZ)
FIRST = (FAULT_S[0] - START_S) * RATE_HZ
INSIDE = (ROW >= FIRST) & ((FAULT_S[1] - START_S) * RATE_HZ > ROW)


def spoiled(stream, values, axes=slice(None)):
    changed = stream.values.copy()
    changed[INSIDE, axes] = values
    return Stream(stream.sensor, stream.time_us, changed)


def timed(stream, seconds):
    """With these times, counted from the outing's start."""
    return Stream(stream.sensor, np.rint((START_S + seconds) * 1e6), stream.values)


def later(stream, seconds):
    return Stream(stream.sensor, stream.time_us + np.rint(seconds * 1e6).astype(int), stream.values)


def coarse(stream):
    return Stream(stream.sensor, stream.time_us, np.rint(stream.values / STEP) * STEP)


def garbage(stream, size_g=8):
    return spoiled(stream, np.random.default_rng(0).uniform(-size_g * G, size_g * G, (INSIDE.sum(), 3)))


def frozen(stream):
    return spoiled(stream, stream.values[FIRST])


def in_packets(stream, size):
    return timed(stream, (ROW // size + 1) * size / RATE_HZ)


def stepped_back(stream, seconds):
    return later(stream, -seconds * (ROW >= FIRST))


def judged(**placed):
    return SpooledSamples(((placement, Spool([stream])) for placement, stream in placed.items()), settle=True)


def kinds(samples):
    return [notice.kind for own in samples.notices for notice in own if not notice.routine]


def all_of(samples, placement="chair", sensor="acceleration"):
    return samples.read(placement, sensor, START_S - 86400, START_S + 86400)


def in_poses(gain=1, offset_g=0, poses=14, hold_s=30):
    """A wrist that rests in one pose after another, and the same as a sensor with these errors reads it."""
    rng = np.random.default_rng(1)
    downs = np.vstack([np.eye(3), -np.eye(3), rng.normal(size=(8, 3))])[:poses]
    true = np.repeat(downs / np.linalg.norm(downs, axis=1, keepdims=True), hold_s * RATE_HZ, axis=0)
    true += rng.normal(0, 0.004, true.shape)
    time_us = START_S * 10**6 + np.arange(len(true)) * (10**6 // RATE_HZ)
    return Stream("acceleration", time_us, true * G), Stream("acceleration", time_us, (true * gain + offset_g) * G)
