"""Counts beside agcounts: CPU time of the calculation alone, on a simulated wrist, and whether the outputs are equal.

    python benchmarks/counts.py [--hours 1] [--runs 5]

agcounts is GPL, so it runs in an environment of its own, which the first run makes.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from peers import ONE_THREAD, peer_python

from analytics.signal.counts import counts, counts_per_second
from analytics.simulator import Step, simulate
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY

PEER_VERSION = "0.2.6"
PEER_RUN = """
import sys, time, numpy
from agcounts.extract import get_counts
raw, rate_hz = numpy.load(sys.argv[1]), int(sys.argv[3])
start = time.process_time()
result = get_counts(raw, freq=rate_hz, epoch=1)
print(time.process_time() - start)
numpy.save(sys.argv[2], result)
"""
WANTED_RATIO = 20
RESAMPLED_HZ, OTHER_HZ = (50, 100), (30,)
ACTIVITIES = (Activity.PROPULSION, Activity.DESK_WORK, Activity.ARM_ACTIVITY, Activity.REST)


def compare(python: Path, rate_hz: int, hours: int, runs: int, folder: Path) -> tuple[float, float, float, bool]:
    """Median CPU seconds of agcounts, of ours on an array and of ours on a stream, and whether all three agree."""
    simulation = simulate([Step(activity, 300) for activity in ACTIVITIES] * 3 * hours, 1_700_000_000)
    stream = simulation.stream("wrist", rate_hz=rate_hz)
    raw_g = stream.values.astype(np.float64) / STANDARD_GRAVITY
    np.save(folder / "raw.npy", raw_g)
    command: list[str | Path] = [python, "-c", PEER_RUN, folder / "raw.npy", folder / "counts.npy", str(rate_hz)]
    seconds, equal = [], True
    for _ in range(runs):
        peer_s = float(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout)
        start = time.process_time()
        from_array = counts(raw_g, rate_hz)
        middle = time.process_time()
        from_stream = counts_per_second(stream, simulation.start_s, simulation.end_s)
        seconds.append((peer_s, middle - start, time.process_time() - middle))
        theirs = np.load(folder / "counts.npy")
        equal &= bool(theirs.any()) and np.array_equal(theirs, from_array) and np.array_equal(theirs, from_stream)
    peer_s, array_s, stream_s = map(statistics.median, zip(*seconds, strict=True))
    return peer_s, array_s, stream_s, equal


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--hours", type=int, default=1)
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    if not ONE_THREAD.items() <= os.environ.items():
        return subprocess.run([sys.executable, *sys.argv], env=os.environ | ONE_THREAD).returncode
    python, passed = peer_python(".venv-agcounts", "agcounts", PEER_VERSION), True
    print(f"{args.hours} h, median CPU time of {args.runs} runs, agcounts {PEER_VERSION}")
    print(f"{'Hz':>4}{'agcounts s':>12}{'array s':>10}{'ratio':>8}{'stream s':>10}{'ratio':>8}  output")
    with tempfile.TemporaryDirectory() as folder:
        for rate_hz in (*OTHER_HZ, *RESAMPLED_HZ):
            peer_s, array_s, stream_s, equal = compare(python, rate_hz, args.hours, args.runs, Path(folder))
            ours = "".join(f"{own_s:10.4f}{peer_s / own_s:8.1f}" for own_s in (array_s, stream_s))
            fast = peer_s / max(array_s, stream_s) >= WANTED_RATIO
            verdict = ("equal" if equal else "DIFFERENT") + ("" if fast else f", under {WANTED_RATIO} times")
            print(f"{rate_hz:4}{peer_s:12.4f}{ours}  {verdict}")
            passed &= equal and (fast or rate_hz in OTHER_HZ)
    print(f"Speed is required at {RESAMPLED_HZ} Hz. At 30 Hz there is nothing to resample, and agcounts is quick too.")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
