"""The files that `actidote analyze` is given, as one body of samples."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from actidote.cli.reading import read_file, read_options
from ingestion.readers.errors import BadInput
from ingestion.samples import Spool, SpooledSamples

# The option, the placement that its file gets, and the sensors of which that file must hold one.
_FILES = (
    ("chair", "chair", {"acceleration"}),
    ("wrist", "wrist", {"acceleration"}),
    ("wheel", "wheel", {"acceleration", "gyroscope", "force"}),
    ("heart_rate", "wrist", {"heart_rate"}),
)


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    for option, what in (("chair", "the chair's frame"), ("wrist", "the wrist"), ("wheel", "a wheel or its handrim")):
        parser.add_argument(f"--{option}", metavar="FILE", type=Path, action="append", help=f"a recording from {what}")
    parser.add_argument("--heart-rate", metavar="FILE", type=Path, action="append", help="a recording of heart rate")


def open_samples(args: argparse.Namespace, stack: ExitStack) -> tuple[SpooledSamples, list[str]]:
    """The samples, which last as long as `stack`, and the warnings about their files."""
    options, recordings, warnings, names = read_options(args), [], [], []
    for option, placement, sensors in _FILES:
        for path in getattr(args, option) or []:
            reading = read_file(path, options, need_start=True)
            blocks = (b for b in reading.blocks if option != "heart_rate" or b.sensor == "heart_rate")
            recordings.append((placement, spool := stack.enter_context(Spool(blocks))))
            _require(path, option, sensors, spool)
            warnings += [f"{path.name}: {warning}" for warning in (*reading.warnings, *spool.warnings)]
            names.append(path.name)
    if not recordings:
        raise BadInput("There is nothing to analyse. Name a file with --chair, --wrist, --wheel or --heart-rate.")
    samples = SpooledSamples(recordings, settle=True)
    for name, notices in zip(names, samples.notices, strict=True):
        warnings += [f"{name}: {notice.text}" for notice in notices if not notice.routine]
    return samples, warnings


def _require(path: Path, option: str, sensors: set[str], spool: Spool) -> None:
    found = {sensor for sensor, _, _ in spool.hours}
    if not found & sensors:
        wanted = " or ".join(sorted(sensors)).replace("_", " ")
        cure = "Name it with --heart-rate." if found == {"heart_rate"} else "Export a file that has it."
        raise BadInput(f"{path}: --{option.replace('_', '-')} needs {wanted}, and the file has none. {cure}")
