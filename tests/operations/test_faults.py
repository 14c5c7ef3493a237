import subprocess
import sys

import pytest

from tests.running.processes import ROOT

pytestmark = pytest.mark.services


def test_all_eight_faults_and_a_restore_lose_nothing():
    command = [sys.executable, "-m", "benchmarks.faults", "--short"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)  # Each of its waits has a limit.
    assert (done.returncode, done.stdout.count(": passed;")) == (0, 9), done.stdout + done.stderr
