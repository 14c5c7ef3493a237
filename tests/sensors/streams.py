"""Streams for the sensors' tests."""

import numpy as np

from ingestion.readers.streams import US_PER_S, Stream

START_S = 1_700_000_000


def times_us(seconds, rate_hz):
    return START_S * US_PER_S + np.rint(np.arange(round(seconds * rate_hz)) * US_PER_S / rate_hz).astype(np.int64)


def elapsed_s(time_us):
    return time_us / US_PER_S - START_S


def without(stream, from_s, to_s):
    t = elapsed_s(stream.time_us)
    return stream.rows((t < from_s) | (t >= to_s))


def with_margin(stream, start_s, end_s):
    return stream.between((start_s - 120) * US_PER_S, (end_s + 120) * US_PER_S)


def uneven(stream, seed):
    """Times that wobble by 2 ms, with one sample in twenty lost."""
    rng = np.random.default_rng(seed)
    wobbling = Stream(stream.sensor, stream.time_us + rng.integers(0, 2000, len(stream)), stream.values)
    return wobbling.rows(rng.random(len(stream)) > 0.05)
