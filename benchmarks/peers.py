"""What the comparisons with other packages share."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Idle threads spin, and would count as CPU time on every side.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}


def peer_python(folder: str, package: str, version: str) -> Path:
    """The Python of an environment that holds this package, which is made on first use."""
    home = ROOT / folder
    python, ready = home / "bin" / "python", home / f"{package}-{version}"
    if not ready.exists():
        print(f"Installing {package} in {home}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", f"{package}=={version}"], check=True)
        ready.touch()
    return python
