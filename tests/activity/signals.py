"""Plain signals whose right answers can be worked out by hand, and a short way to analyse them."""

import numpy as np
from scipy.spatial.transform import Rotation

from analytics.days import analyse_span
from analytics.energy.subject import Subject
from analytics.timeline.seconds import Activity, Mark
from ingestion.readers.streams import STANDARD_GRAVITY, US_PER_S, Stream
from ingestion.samples import SpooledSamples

START_S = 1_767_268_800  # Noon on 1 January 2026, UTC.
PERSON = Subject(mass_kg=75)
REST_KCAL_MIN = 0.992 * 75 / 60


class Signal:
    """A sensor at rest with axes forward, left and up, to which movement is added."""

    def __init__(self, seconds, rate_hz=50, noise=0.01, seed=0):
        self.rng = np.random.default_rng(seed)
        self.time = np.arange(round(seconds * rate_hz)) / rate_hz
        self.values = self.rng.normal(0, noise, (len(self.time), 3)) + np.array([0, 0, STANDARD_GRAVITY])

    def during(self, start, end):
        return (self.time >= start) & (self.time < end)

    def wave(self, start=0, end=np.inf, sd=0.7, hz=1.0, axis=0):
        wave = sd * np.sqrt(2) * np.sin(2 * np.pi * hz * (self.time - start))
        self.values[:, axis] += wave * self.during(start, end)
        return self

    def shake(self, start=0, end=np.inf, sd=0.6):
        self.values += self.rng.normal(0, sd, self.values.shape) * self.during(start, end)[:, None]
        return self

    def knock(self, at, size=12.0, seconds=0.1):
        self.values[self.during(at, at + seconds)] += size * np.array([0.8, 0.3, 0.5])
        return self

    def pitch(self, start, end, degrees):
        """Nose up."""
        span = self.during(start, end)
        self.values[span] = Rotation.from_euler("y", degrees, degrees=True).apply(self.values[span])
        return self

    def without(self, start, end):
        kept = ~self.during(start, end)
        self.time, self.values = self.time[kept], self.values[kept]
        return self

    def stream(self, start_s=START_S, mounting=0):
        values = Rotation.random(random_state=mounting).apply(self.values) if mounting else self.values
        return Stream("acceleration", np.rint((start_s + self.time) * US_PER_S), values)


def samples_of(**placed):
    streams = [(placement, s.stream() if isinstance(s, Signal) else s) for placement, s in placed.items()]
    return SpooledSamples.of(streams)


def analyse(seconds, subject=PERSON, plan=None, **placed):
    return analyse_span(samples_of(**placed), START_S, START_S + seconds, subject, plan)


def activities(timeline, start=0, end=None):
    return {Activity(value) for value in timeline.rows["activity"][start:end]}


def named(timeline, column, second):
    return timeline.names[timeline.rows[column][second]]


def bouts(timeline):
    return np.flatnonzero(timeline.rows["marks"] & Mark.BOUT_START.value).tolist()


def recorded(timeline):
    return np.count_nonzero(timeline.rows["activity"])
