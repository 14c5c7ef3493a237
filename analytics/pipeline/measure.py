"""All the work on samples: from a person's streams to the evidence for each second."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analytics.activity.classifier import Classifiers, builtin_classifier
from analytics.energy.subject import Subject
from analytics.pipeline import motion
from analytics.pipeline.evidence import Evidence, model_column
from analytics.pipeline.plan import BUILT_IN, SAMPLE_REACH_S, Plan
from analytics.signal import counts, handrim
from analytics.signal.coverage import covered_seconds
from analytics.signal.grid import to_grid
from analytics.signal.heart_rate import heart_rate_bpm
from analytics.signal.wheel import analyse_wheel
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S, Sensor, Stream
from ingestion.samples import BODY, HOUR_S, Samples, faulty_spans, join

Key = tuple[str, Sensor]
_STREAMS: tuple[Key, ...] = (
    ("chair", "acceleration"),
    ("wrist", "acceleration"),
    ("wheel", "acceleration"),
    ("wheel", "gyroscope"),
    ("wheel", "force"),
    (BODY, "heart_rate"),
)


def measure(
    samples: Samples,
    start_s: int,
    end_s: int,
    subject: Subject,
    plan: Plan = BUILT_IN,
    *,
    forests: Classifiers | None = None,
) -> Evidence:
    """The evidence for a span. A second's depends only on samples within `SAMPLE_REACH_S`, however spans are cut.

    `forests` takes the place of the built-in ones, so that a candidate can be judged through the whole pipeline.
    """
    whole = Evidence.absent(start_s, end_s, plan)
    for first_s, last_s, streams in _blocks(samples, start_s, end_s):
        block = whole.between(first_s, last_s)  # Its columns are views of the whole's.
        moved = [stream for (placement, _), stream in streams.items() if placement != BODY]
        for model in plan.models if any(map(len, moved)) else ():
            block.fill(model_column(model), first_s, model.predict(samples, first_s, last_s, subject))
        for placement in ("chair", "wrist"):
            _measure_motion(block, placement, streams[placement, "acceleration"], plan, forests)
        _measure_wheel(block, streams["wheel", "acceleration"], streams["wheel", "gyroscope"])
        _measure_carrying(block, streams["wheel", "acceleration"])
        _measure_force(block, streams["wheel", "force"])
        if len(streams[BODY, "heart_rate"]):
            block.fill("heart_rate_bpm", first_s, heart_rate_bpm(streams[BODY, "heart_rate"], first_s, last_s))
        for sensor, times_us in block.push_times_us.items():
            whole.add_pushes(sensor, times_us)
    for first_s, last_s in faulty_spans(samples, start_s, end_s):
        whole.fill("faulty", first_s, np.ones(last_s - first_s, np.uint8))
    return whole


def _blocks(samples: Samples, start_s: int, end_s: int) -> Iterator[tuple[int, int, dict[Key, Stream]]]:
    """Spans of about an hour that have samples, each with its margins. No sample is read twice."""
    streams = {key: Stream.empty(key[1]) for key in _STREAMS}
    first_s, read_s = start_s, start_s - SAMPLE_REACH_S
    while first_s < end_s:
        until_s = ((first_s + SAMPLE_REACH_S) // HOUR_S + 1) * HOUR_S
        if until_s + HOUR_S // 4 > end_s + SAMPLE_REACH_S:
            until_s = end_s + SAMPLE_REACH_S
        for key, earlier in streams.items():
            kept = earlier.between((first_s - SAMPLE_REACH_S) * US_PER_S, read_s * US_PER_S)
            fresh = replace(samples.read(*key, read_s, until_s), on_watch=False)
            streams[key] = join([kept, fresh]) if len(kept) else fresh
        if any(map(len, streams.values())):
            yield first_s, until_s - SAMPLE_REACH_S, streams
        first_s, read_s = until_s - SAMPLE_REACH_S, until_s


def _extent(block: Evidence, *streams: Stream) -> tuple[int, int] | None:
    """The seconds of the block from the first that these streams can cover to the last."""
    times = [int(stream.time_us[end]) // US_PER_S for stream in streams if len(stream) for end in (0, -1)]
    if not times:
        return None
    first_s, last_s = max(min(times), block.start_s), min(max(times) + 1, block.end_s)
    return (first_s, last_s) if first_s < last_s else None


def _measure_motion(block: Evidence, placement: str, stream: Stream, plan: Plan, forests: Classifiers | None) -> None:
    if not (extent := _extent(block, stream)):
        return
    classifier = forests[placement] if forests else builtin_classifier(placement)
    everywhere = any(model.target == "activity" for model in plan.models)
    start_s, end_s = extent
    first_s, last_s = start_s - max(motion.REACH_S, counts.REACH_S), end_s + motion.REACH_S
    if not len(stream.between(first_s * US_PER_S, last_s * US_PER_S)):
        return
    piece, step = block.between(start_s, end_s), motion.measure_chair if placement == "chair" else motion.measure_wrist
    step(piece, grid := to_grid(stream, first_s, last_s), classifier, everywhere)
    block.add_pushes(placement, piece.push_times_us[placement])
    if placement == "wrist":
        counted = counts.counts_per_second(stream, start_s, end_s, grid).T
        block.fill("wrist_counts", start_s, counted * piece.columns["wrist_covered"])


def _measure_wheel(block: Evidence, acceleration: Stream, gyroscope: Stream) -> None:
    if extent := _extent(block, acceleration, gyroscope):
        wheel = analyse_wheel(acceleration, gyroscope, *extent)
        block.fill("wheel_activity", extent[0], wheel.activity)
        block.fill("wheel_speed_rad_s", extent[0], np.where(wheel.covered, wheel.speed_rad_s, 0))
        block.fill("wheel_clipped", extent[0], wheel.clipped)
        block.add_pushes("wheel", wheel.push_times_us)


def _measure_carrying(block: Evidence, acceleration: Stream) -> None:
    """A wheel that stands is as good as a frame, where there is none."""
    wanted = (block.columns["wheel_activity"] == Activity.REST) & (block.columns["chair_covered"] == 0)
    span = block.start_s - motion.REACH_S, block.end_s + motion.REACH_S
    if wanted.any() and len(acceleration.between(span[0] * US_PER_S, span[1] * US_PER_S)):
        votes = builtin_classifier("chair").votes(to_grid(acceleration, *span))[:, motion.REACH_S : -motion.REACH_S]
        block.fill("wheel_carried", block.start_s, np.where(wanted & votes.any(axis=0), 100 - votes[0], 0))


def _measure_force(block: Evidence, force: Stream) -> None:
    if extent := _extent(block, force):
        block.fill("force_covered", extent[0], covered_seconds(force.time_us, *extent))
        block.add_pushes("force", handrim.push_times_us(force, *extent))
