"""Naming the activities of an hour from chair and wrist: the built-in pipeline beside the recipe of Satizábal 2017.

    python benchmarks/activity_hour.py [--runs 3]

The recipe, as written: both sensors at 15.635 Hz; the median, SD and energy of each axis over the last 1 s and 5 s at
every sample; 1,000 trees with the entropy criterion, fitted on five minutes of each of five activities; then a modal
filter of a minute. Fitting and loading are timed on neither side. The built-in side does the same job, from
50 Hz; the whole analysis, with wear, slopes, pushes, counts and energy, is timed beside it.
All data is simulated, so this says nothing of accuracy.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from peers import ONE_THREAD
from sklearn.ensemble import RandomForestClassifier

from analytics.activity import fusion
from analytics.activity.classifier import builtin_classifier
from analytics.days import analyse_span
from analytics.energy.subject import Subject
from analytics.signal.grid import to_grid
from analytics.simulator import Simulation, Step, simulate
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S, Stream
from ingestion.samples import SpooledSamples

WANTED_RATIO = 30
PAPER_RATE_HZ, PAPER_TREES = 15.635, 1000
PLACEMENTS = ("chair", "wrist")
ACTIVITIES = (Activity.REST, Activity.DESK_WORK, Activity.PROPULSION, Activity.PROPULSION_UPHILL, Activity.PUSHED)
START_S = 1_699_999_200


def streams_of(simulation: Simulation) -> list[Stream]:
    return [simulation.stream(placement, rate_hz=50) for placement in PLACEMENTS]


def paper_features(streams: list[Stream], seconds: int) -> tuple[NDArray[np.float64], pd.DataFrame]:
    time_s = np.arange(0, seconds, 1 / PAPER_RATE_HZ)
    axes = [np.interp(time_s, s.time_us / US_PER_S - START_S, axis) for s in streams for axis in s.values.T]
    table, parts = pd.DataFrame(np.column_stack(axes)), []
    for window in (round(PAPER_RATE_HZ), round(5 * PAPER_RATE_HZ)):
        rolling = table.rolling(window, min_periods=1)
        parts += [rolling.median(), rolling.std().fillna(0), (table**2).rolling(window, min_periods=1).sum()]
    return time_s, pd.concat(parts, axis=1, ignore_index=True)


def paper_forest() -> RandomForestClassifier:
    capture = simulate([Step(activity, 300) for activity in ACTIVITIES], START_S, seed=1)
    time_s, features = paper_features(streams_of(capture), len(capture.activity))
    forest = RandomForestClassifier(PAPER_TREES, criterion="entropy", random_state=0)
    return forest.fit(features, capture.activity[time_s.astype(int)])


def paper_activities(forest: RandomForestClassifier, streams: list[Stream]) -> pd.Series:
    named = pd.get_dummies(forest.predict(paper_features(streams, 3600)[1]))
    return named.rolling(round(60 * PAPER_RATE_HZ), min_periods=1, center=True).sum().idxmax(axis=1)


def built_in_activities(streams: list[Stream]) -> NDArray[np.uint8]:
    grids = zip(PLACEMENTS, (to_grid(stream, START_S, START_S + 3600) for stream in streams), strict=True)
    return fusion.decide(START_S, {placement: builtin_classifier(placement).votes(grid) for placement, grid in grids})[
        0
    ]


def cpu_s(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    if not ONE_THREAD.items() <= os.environ.items():
        return subprocess.run([sys.executable, *sys.argv], env=os.environ | ONE_THREAD).returncode
    streams = streams_of(simulate([Step(activity, 240) for activity in ACTIVITIES] * 3, START_S, seed=1))
    samples, forest = SpooledSamples.of(zip(PLACEMENTS, streams, strict=True)), paper_forest()
    work = (
        lambda: paper_activities(forest, streams),
        lambda: built_in_activities(streams),
        lambda: analyse_span(samples, START_S, START_S + 3600, Subject(75)),
    )
    built_in_activities(streams)
    runs = [[cpu_s(each) for each in work] for _ in range(args.runs)]
    theirs, ours, whole = map(statistics.median, zip(*runs, strict=True))
    print(f"The recipe takes {theirs:.2f} s of CPU, the built-in models {ours:.3f} s: {theirs / ours:.0f} times less.")
    print(f"The whole analysis takes {whole:.3f} s: {theirs / whole:.0f} times less.")
    return 0 if theirs / ours >= WANTED_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
