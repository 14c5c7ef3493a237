"""CPU time and peak memory to read a logger's simulated week at 100 Hz and sort it into hours.

Run from the project's root, with about 6 GB of free disk: python -m benchmarks.read_week [--days N] [FORMAT ...]
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np

from ingestion.readers import formats
from ingestion.readers.streams import STANDARD_GRAVITY, ReadOptions
from ingestion.samples import HOUR_S, Spool
from tests.loggers import writers

RATE_HZ = 100
HOUR_ROWS = HOUR_S * RATE_HZ
LIMIT_MB = 1000


def hours_of_movement(hours: int) -> Iterator[tuple[int, np.ndarray]]:
    g = writers.movement_g(HOUR_ROWS)
    return ((hour, g) for hour in range(hours))


def write_cwa(path: Path, hours: int) -> None:
    with path.open("wb") as file:
        file.write(writers.CWA_HEADER)
        for hour, g in hours_of_movement(hours):
            file.write(writers.cwa_sectors(g, writers.START + timedelta(hours=hour), sequence=hour * HOUR_ROWS // 120))


def write_gt3x(path: Path, hours: int) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("info.txt", writers.gt3x_info())
        with archive.open("log.bin", "w", force_zip64=True) as log:
            for hour, g in hours_of_movement(hours):
                log.write(writers.gt3x_activity(g, hour * HOUR_S))


def write_bin(path: Path, hours: int) -> None:
    with path.open("wb") as file:
        file.write(writers.geneactiv_header(hours * HOUR_ROWS // 300))
        for hour, g in hours_of_movement(hours):
            start = writers.START + timedelta(hours=hour)
            file.write(writers.geneactiv_pages(g, start, sequence=hour * HOUR_ROWS // 300))


def write_csv(path: Path, hours: int) -> None:
    lines = (
        f"@{row // 6000:02}:{row % 6000 / RATE_HZ:05.2f}Z,{x:.3f},{y:.3f},{z:.3f}\n"
        for row, (x, y, z) in enumerate(writers.movement_g(HOUR_ROWS) * STANDARD_GRAVITY)
    )
    any_hour = "".join(lines).encode()
    with path.open("wb") as file:
        file.write(b"time,acc_x,acc_y,acc_z\n")
        for hour in range(hours):
            file.write(any_hour.replace(b"@", f"{writers.START + timedelta(hours=hour):%Y-%m-%dT%H}:".encode()))


WRITERS = {"cwa": write_cwa, "gt3x": write_gt3x, "bin": write_bin, "csv": write_csv}


def peak_mb() -> float:
    """On Linux, getrusage would report the parent's peak if that was higher."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(path: Path) -> dict[str, float]:
    with Spool(formats.read(path, ReadOptions(timezone="UTC")).blocks) as spool:
        samples = sum(len(spool.hour(*hour)) for hour in spool.hours)
    return {"samples": samples, "cpu_s": time.process_time(), "peak_mb": peak_mb()}


def report(name: str, days: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"week.{name}")
        WRITERS[name](path, days * 24)
        child = [sys.executable, "-m", "benchmarks.read_week", "--measure", str(path)]
        figures, file_mb = json.loads(subprocess.check_output(child)), path.stat().st_size / 1e6
    samples, cpu_s, memory_mb = figures["samples"], figures["cpu_s"], figures["peak_mb"]
    print(f"| .{name} | {file_mb:,.0f} | {samples:,} | {cpu_s:.1f} | {memory_mb:,.0f} |", flush=True)
    return samples == days * 24 * HOUR_ROWS and memory_mb < LIMIT_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", metavar="FORMAT", help=f"any of {', '.join(WRITERS)}; all by default")
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        print(json.dumps(measure(args.measure)))
        return
    if unknown := set(args.formats) - set(WRITERS):
        parser.error(f"no such format: {', '.join(sorted(unknown))}")
    print("| Format | File, MB | Samples | CPU, s | Peak memory, MB |\n|---|---:|---:|---:|---:|")
    if failed := [name for name in args.formats or WRITERS if not report(name, args.days)]:
        sys.exit(f"Samples were lost, or memory passed {LIMIT_MB} MB: {', '.join(failed)}")


if __name__ == "__main__":
    main()
