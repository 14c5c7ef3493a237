"""`actidote analyze`."""

import argparse
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import orjson

from accounts.units import typed_length_cm, typed_mass_kg
from actidote.cli.reading import add_time_arguments, read_options
from actidote.cli.sources import add_file_arguments, open_samples
from actidote.memory import keep_freed_memory
from analytics.days import analyse_days, dates_of
from analytics.energy.subject import (
    CHAIR_MASS_RANGE_KG,
    MOTOR_SHARE_RANGE,
    USUAL_CHAIR_MASS_KG,
    USUAL_MOTOR_SHARE,
    Subject,
)
from analytics.pipeline.plan import BUILT_IN, PAPERS
from analytics.timeline.bouts import bouts
from analytics.timeline.segments import segments
from analytics.timeline.summary import has_data, summarise
from ingestion.readers.errors import BadInput

_ENERGY = {"power": BUILT_IN, "actidote": PAPERS}
_SLOW_MINUTES = 10  # A briefer dip in the rate changes little, unless it is most of the recording.
_TABLE = "{:<11}{:>9}{:>7}{:>7}{:>10}{:>10}{:>8}{:>7}{:>7}{:>8}  {}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument("--mass", metavar="KG", type=_mass, required=True, help="body mass; also as 160lb or '11 st 6'")
    parser.add_argument("--height", metavar="CM", type=_length, help="with --age and --sex, a closer resting rate")
    parser.add_argument("--age", metavar="YEARS", type=_number)
    parser.add_argument("--sex", choices=["female", "male"])
    parser.add_argument("--motor-complete", action="store_true", help="a motor-complete spinal cord injury")
    parser.add_argument("--wheel-diameter", metavar="M", type=_number, default=0.6, help="default: 0.6")
    parser.add_argument(
        "--chair-mass", metavar="KG", type=_mass, default=USUAL_CHAIR_MASS_KG, help="default: %(default)g"
    )
    parser.add_argument("--power-assist", action="store_true", help="the chair has a motor that helps each push")
    parser.add_argument(
        "--motor-share",
        metavar="PERCENT",
        type=_number,
        help=f"of the work, which means power assist; default: {100 * USUAL_MOTOR_SHARE:g}",
    )
    parser.add_argument(
        "--energy",
        choices=_ENERGY,
        default="power",
        help="from the work of pushing, or by ActiDote's equations 4 and 5",
    )
    add_time_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--detail", action="store_true", help="also segments and, in JSON, bouts and each push")


def run(args: argparse.Namespace) -> None:
    keep_freed_memory()
    subject, options = _subject(args), read_options(args)
    zone = ZoneInfo(options.timezone or "UTC")
    result: dict[str, list[Any]] = {"warnings": [], "days": []}
    if args.detail:
        result |= {"segments": [], "bouts": [], "push_times": []}
    with ExitStack() as stack:
        samples, result["warnings"] = open_samples(args, stack)
        dates = _with_progress(dates_of(samples.hours, zone))
        for day, timeline in analyse_days(samples, dates, zone, subject, _ENERGY[args.energy]):
            if has_data(timeline):
                result["days"].append(summarise(day, timeline, subject).as_json())
                if args.detail:
                    result["segments"] += [segment.as_json() for segment in segments(timeline, subject.mass_kg)]
                    result["bouts"] += [bout.as_json() for bout in bouts(timeline)]
                    moments = timeline.push_times_us.astype("datetime64[us]")
                    result["push_times"] += np.datetime_as_string(moments, "ms", "UTC").tolist()
    if not result["days"]:
        raise BadInput("The samples cover no whole second. Record for longer, at 10 Hz or more.")
    result["warnings"] += _cautions(result["days"])
    if args.json:
        print(orjson.dumps(result).decode())
    else:
        _print_tables(result)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no number; write the number alone, such as 72.5") from None


def _mass(text: str) -> float:
    return typed_mass_kg(text) or _number(text)


def _length(text: str) -> float:
    return typed_length_cm(text) or _number(text)


def _subject(args: argparse.Namespace) -> Subject:
    for option, value, low, high, unit in (
        ("--height", args.height, 50, 250, "cm"),
        ("--age", args.age, 1, 120, "years"),
        ("--wheel-diameter", args.wheel_diameter, 0.3, 1, "metres"),
        ("--chair-mass", args.chair_mass, *CHAIR_MASS_RANGE_KG, "kg"),
        ("--motor-share", args.motor_share, *(round(100 * share) for share in MOTOR_SHARE_RANGE), "per cent"),
    ):
        if value is not None and not low <= value <= high:
            raise BadInput(f"{option} {value:g} is not plausible. Give it in {unit}, from {low} to {high}.")
    chair = {"chair_mass_kg": args.chair_mass, "power_assist": args.power_assist}
    if args.motor_share is not None:
        chair |= {"power_assist": True, "motor_share": args.motor_share / 100}
    try:
        return Subject(args.mass, args.height, args.age, args.sex, args.motor_complete, args.wheel_diameter, **chair)
    except BadInput as error:
        raise BadInput(f"--mass: {error}") from None


def _with_progress(days: list[date]) -> Iterable[date]:
    if not sys.stderr.isatty():
        return days
    from tqdm import tqdm  # Slow to import, and only a terminal needs it.

    return tqdm(days, desc="Analysing", unit=" days", delay=1, leave=False)


def _cautions(days: list[dict[str, Any]]) -> Iterator[str]:
    if clipped := sum(day["gyroscope_clipped_minutes"] for day in days):
        yield f"The wheel's gyroscope clipped for {clipped * 60:.0f} s, so speed and distance are less sure there."
    slow, worn = (sum(day[name] for day in days) for name in ("low_rate_minutes", "worn_minutes"))
    if slow > min(worn / 2, _SLOW_MINUTES):
        yield (
            f"For {slow * 60:.0f} s the sampling rate was too low for sure figures: being pushed and rides can pass "
            "for rest, and quick pushes can be missed. Record a frame at 50 Hz or more, and a wrist at 20 Hz or more."
        )
    if capped := sum(day["capped_minutes"] for day in days):
        yield f"For {capped * 60:.0f} s the estimate was held at its cap of 12.5 kcal/kg/h."


def _print_tables(result: dict[str, list[Any]]) -> None:
    print(_TABLE.format("", "recorded", "worn", "light", "moderate", "vigorous", "", "", "", "active", "").rstrip())
    print(_TABLE.format("date", *["min"] * 5, "pushes", "bouts", "kcal", "kcal", "valid day"))
    for day in result["days"]:
        minutes = (day["recorded_minutes"], day["worn_minutes"], *list(day["minutes"].values())[1:])
        figures = (*(f"{m:.1f}" for m in minutes), day["pushes"], day["bouts"])
        energy = (f"{day[name]:.0f}" for name in ("kcal", "active_kcal"))
        print(_TABLE.format(day["date"], *figures, *energy, "yes" if day["valid"] else "no"))
    for day in result["days"]:
        if day["distance_m"] is not None:
            print(f"{day['date']}: {day['distance_m']:,.0f} m rolled")
        if day["cadence_per_min"]:
            print(f"{day['date']}: {day['cadence_per_min']:.0f} pushes a minute while pushing")
        if day["sleep_minutes"]:
            print(f"{day['date']}: {day['sleep_minutes']:.0f} min asleep")
        if heart := day["heart_rate"]:
            print(f"{day['date']}: heart rate for {heart['minutes']:.1f} min, {heart['mean_bpm']:.0f} bpm on average")
    if "segments" in result:
        print(f"\n{'start':<22}{'end':<22}{'activity':<19}{'MET':>5}  {'intensity':<11}method")
        for s in result["segments"]:
            print(
                f"{s['start']:<22}{s['end']:<22}{s['activity']:<19}{s['met']:>5.1f}  {s['intensity']:<11}{s['method']}"
            )
    for warning in result["warnings"]:
        print(f"Warning: {warning}")
    print("These are estimates. ActiDote is not a medical device.")
