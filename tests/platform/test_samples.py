import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ingestion.parquet import from_parquet, to_parquet
from ingestion.readers.streams import Stream
from ingestion.rounding import rounded
from ingestion.samples import Spool, SpooledSamples, merge
from tests.factories import NOON_S, same


def noise(start_s, seconds, rate_hz, seed=0):
    time_us = round(start_s * 1e6) + np.arange(round(seconds * rate_hz)) * (1_000_000 // rate_hz)
    return Stream("acceleration", time_us, np.random.default_rng(seed).normal(size=(len(time_us), 3)))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.integers(1, 499), max_size=6), st.integers(0, 60), st.randoms(use_true_random=False), st.booleans())
def test_samples_are_the_same_however_they_were_cut_repeated_and_ordered(cuts, overlap, random, one_recording):
    whole = noise(NOON_S - 10, 20, 25)
    edges = [0, *sorted(set(cuts)), len(whole)]
    pieces = [whole.rows(slice(a, b + overlap)) for a, b in zip(edges, edges[1:], strict=False)]  # noqa: RUF007
    pieces.append(random.choice(pieces))
    random.shuffle(pieces)
    spools = [Spool(pieces)] if one_recording else [Spool([piece]) for piece in pieces]
    samples = SpooledSamples(("chair", spool) for spool in spools)
    assert same(samples.read("chair", "acceleration", NOON_S - 60, NOON_S + 60), rounded(whole))


def test_two_devices_at_one_placement_never_alternate():
    slow, fast = noise(NOON_S + 0.003, 20, 25, seed=1), noise(NOON_S + 5, 10, 50, seed=2)
    merged = merge([slow, fast])
    assert same(merged, merge([fast, slow]))
    assert same(merged.between((NOON_S + 5) * 10**6, (NOON_S + 15) * 10**6), fast)
    assert len(merged) == 10 * 25 + 10 * 50


def test_parquet_keeps_every_bit():
    stream = noise(NOON_S + 0.000001, 10, 50)
    assert same(from_parquet(to_parquet(stream), "acceleration"), stream)
