"""Pictures of the simulator beside real recordings: a stretch of each, and the spectra of many."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import welch

from analytics.simulator.persona import Persona
from analytics.simulator.script import Step
from analytics.simulator.simulation import simulate
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import COLUMNS, Sensor

PEOPLE = 16
SHOWN_S, SEGMENT_S = 12, 4
Clip = tuple[NDArray[np.floating], float]  # Rows of three values, and their rate.


@dataclass(frozen=True)
class Pair:
    real: str  # A pattern of files in the recordings folder.
    placement: str
    step: Step
    sensor: Sensor = "acceleration"


STEADY = Step(Activity.PROPULSION, 25, surface="smooth")
SPORT = replace(STEADY, kind="sport")
PICTURES = {
    "chair": (
        Pair("court/*straightpush_slow/chair", "chair", STEADY),
        Pair("court/*slalom_slow/chair", "chair", SPORT),
        Pair("terrain/[LC][ia]*Straight/chair", "chair", STEADY),
        Pair("terrain/Asphalt[SM][tle]*/chair", "chair", replace(STEADY, surface="asphalt")),
        Pair("terrain/GravelStraight*/chair", "chair", replace(STEADY, surface="gravel")),
        Pair("terrain/ConcretePower*/chair", "chair", Step(Activity.PUSHED, 25, surface="concrete", kind="motor")),
    ),
    "arm-and-wheel": (
        Pair("court/*straightpush_slow/arm", "wrist", STEADY),
        Pair("court/*straightpush_fast/arm", "wrist", SPORT),
        Pair("court/*straightpush_slow/wheel", "wheel", STEADY),
        Pair("court/*straightpush_slow/wheel", "wheel", STEADY, "gyroscope"),
        Pair("court/*slalom_slow/wheel", "wheel", SPORT, "gyroscope"),
        Pair("terrain/Concrete[SM][le]*/wheel", "wheel", replace(STEADY, surface="concrete"), "gyroscope"),
    ),
    "seated": (
        Pair("seated/*_sitting/wrist", "wrist", Step(Activity.REST, 120)),
        Pair("seated/*_typing/wrist", "wrist", Step(Activity.DESK_WORK, 120, kind="typing")),
        Pair("seated/*_writing/wrist", "wrist", Step(Activity.DESK_WORK, 120, kind="writing")),
        Pair("seated/*_eating/wrist", "wrist", Step(Activity.DESK_WORK, 120, kind="eating")),
        Pair("seated/*_folding_clothes/wrist", "wrist", Step(Activity.ARM_ACTIVITY, 120, kind="housework")),
    ),
}


def plot(recordings: Path, output: Path, seed: int = 0) -> list[Path]:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("Plotting needs matplotlib: pip install 'actidote[models]'.") from None
    if not (recordings / "labels.csv").is_file():
        raise ValueError(f"{recordings} has no labels.csv. Give the folder that holds court/, terrain/ and seated/.")
    labels, paths = pd.read_csv(recordings / "labels.csv"), []
    output.mkdir(parents=True, exist_ok=True)
    for name, pairs in PICTURES.items():
        figure = Figure(figsize=(16, 2.3 * len(pairs)), layout="constrained")
        for row, pair in zip(figure.subplots(len(pairs), 3, width_ratios=[2, 2, 1.3]), pairs, strict=True):
            _draw(row, pair, _real(recordings, labels, pair), seed)
        paths.append(output / f"{name}.png")
        figure.savefig(paths[-1], dpi=90)
    return paths


def _real(recordings: Path, labels: pd.DataFrame, pair: Pair) -> list[Clip]:
    """From each file, the longest labelled stretch in which the chair does not stand."""
    clips = []
    for path in sorted(recordings.glob(f"{pair.real}.csv.gz"))[:PEOPLE]:
        own = labels[(labels.recording == path.parent.relative_to(recordings).as_posix())]
        own = own[own.label != "stationary"]
        if len(own):
            longest, table = own.loc[(own.end - own.start).idxmax()], pd.read_csv(path)
            table = table[table.time.between(longest.start, longest.end)]
            if longest.end - longest.start > SEGMENT_S + 1:
                clips.append((table[list(COLUMNS[pair.sensor])].to_numpy(), 1 / table.time.diff().mean()))
    return clips


def _simulated(pair: Pair, rate_hz: int, seed: int) -> list[Clip]:
    people = (Persona.random(seed * PEOPLE + n) for n in range(PEOPLE))
    streams = (simulate([pair.step], 0, persona=p).stream(pair.placement, pair.sensor, rate_hz) for p in people)
    return [(stream.values, rate_hz) for stream in streams]


def _draw(row: Any, pair: Pair, real: list[Clip], seed: int) -> None:
    rate_hz = round(float(np.median([rate for _, rate in real]))) if real else 50
    row[1].sharey(row[0])
    step = pair.step
    story = " ".join(filter(None, (step.activity.name.lower(), step.kind, step.surface, "at the", pair.placement)))
    sides = (("real", pair.real, real, "black"), ("simulated", story, _simulated(pair, rate_hz, seed), "tab:red"))
    for axes, (name, title, clips, colour) in zip(row, sides, strict=False):
        axes.set_title(f"{name}: {title}" if clips else f"no file matches {title}", fontsize=9)
        axes.set(xlabel="s", ylabel="rad/s" if pair.sensor == "gyroscope" else "m/s²", xlim=(0, SHOWN_S))
        if clips:
            values, rate = clips[seed % len(clips)]
            shown = values[max(0, round(len(values) - SHOWN_S * rate) // 2) :][: round(SHOWN_S * rate)]
            axes.plot(np.arange(len(shown)) / rate, _upright(shown), linewidth=0.7)
            hz = np.geomspace(1 / SEGMENT_S, rate_hz / 2.1, 80)
            low, middle, high = np.percentile([_density(clip, hz) for clip in clips], [10, 50, 90], axis=0)
            row[2].loglog(hz, middle, color=colour, label=f"{name} ({len(clips)})")
            row[2].fill_between(hz, low, high, color=colour, alpha=0.15)
    row[2].set(xlabel="Hz", ylabel="power per Hz, all axes")
    row[2].legend(fontsize=8)


def _upright(values: NDArray[np.floating]) -> NDArray[np.floating]:
    """On principal axes, so that two mountings can be compared."""
    turned = values @ np.linalg.eigh(values.T @ values)[1][:, ::-1]
    return turned * np.where(turned.mean(axis=0) < 0, -1, 1)


def _density(clip: Clip, hz: NDArray[np.floating]) -> NDArray[np.floating]:
    values, rate_hz = clip
    known_hz, power = welch(values, rate_hz, nperseg=round(SEGMENT_S * rate_hz), axis=0)
    return np.interp(hz, known_hz, power.sum(axis=1))
