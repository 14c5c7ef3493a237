"""What `test_nothing_calls_out` runs in its network namespace: each way into the product, all at once."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.running.processes import Trial

LINGER_S = 12  # Left to itself, onnxruntime calls out 9 s after it loads.
LIBRARY = f"""
import time
import analytics.signal
import onnxruntime
onnxruntime.InferenceSession(MODEL)
time.sleep({LINGER_S})
"""


def serve(trial):
    device, read = trial.add_person()
    trial.start()
    trial.request("POST", "uploads/", device, files={"file": (trial.folder / "chair.csv").read_bytes()})
    assert trial.days(read)[0]["pushes"]
    time.sleep(LINGER_S)


if __name__ == "__main__":
    folder, model = Path(sys.argv[1]), sys.argv[2]
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    with Trial(folder) as trial, ThreadPoolExecutor() as pool:
        trial.env["PYTHONPATH"] = str(Path.cwd())
        runs = [
            pool.submit(serve, trial),
            pool.submit(trial.run, "actidote", "analyze", "--chair", "chair.csv", "--mass", "75"),
            pool.submit(trial.run, "python", "-c", LIBRARY.replace("MODEL", repr(model))),
        ]
        for run in runs:
            run.result()
        print(trial.port)
