import importlib
import subprocess
import sys

from ingestion.readers import MOVED


def test_an_old_path_gives_the_very_module_that_moved():
    for old, new in MOVED.items():
        module = importlib.import_module(f"ingestion.readers.{old}")
        assert module is importlib.import_module(f"ingestion.readers.{new}")
        assert module.__name__ == f"ingestion.readers.{new}"


def test_an_old_path_loads_no_other_reader():
    code = "import sys; from ingestion.readers import notes; print([m for m in sys.modules if '.makers' in m])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"
