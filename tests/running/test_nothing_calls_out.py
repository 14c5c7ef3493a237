"""In a network namespace that has only loopback, with every connection and every write traced."""

import os
import re
import subprocess
import sys

import pytest

from tests.factories import as_csv, outing
from tests.running.processes import ROOT

_CALLS = "connect,sendto,sendmsg,sendmmsg,open,openat,creat,mkdir,mkdirat"
_WRITE = re.compile(r'(?:mkdir|creat)\w*\(.*?"(.*?)"|open\w*\(.*?"(.*?)", [\w|]*O_(?:WRONLY|RDWR|CREAT)')
TALKER = """
import pathlib, socket, subprocess
subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
with socket.create_server(("127.0.0.1", 4711)):
    socket.create_connection(("127.0.0.1", 4711)).close()
(pathlib.Path.home() / "id").write_text("")
"""


def environment(**own):
    return {name: value for name, value in os.environ.items() if name in ("PATH", "OMP_NUM_THREADS")} | own


def traced(folder, *arguments):
    """What Python printed, the ports that it sent to, and the paths that it wrote or tried to."""
    for name in ("home", "tmp"):
        (folder / name).mkdir()
    env = environment(HOME=str(folder / "home"), TMPDIR=str(folder / "tmp"), PYTHONDONTWRITEBYTECODE="1")
    tracer = ["strace", "--seccomp-bpf", "-f", "-qq", "-e", f"trace={_CALLS}", "-o", folder / "trace"]
    command = ["unshare", "--map-root-user", "--net", *tracer, sys.executable, *arguments]
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    trace = (folder / "trace").read_text(errors="replace")
    ports = set(map(int, re.findall(r"sin6?_port=htons\((\d+)\)", trace)))
    return done.stdout, ports, {"".join(groups) for groups in _WRITE.findall(trace)}


@pytest.mark.services
def test_the_trace_shows_a_connection_and_a_stray_file(tmp_path):
    assert traced(tmp_path, "-c", TALKER)[1:] == ({4711}, {str(tmp_path / "home/id")})


@pytest.mark.services
def test_a_run_tries_no_connection_and_writes_only_to_its_data_folder(tmp_path):
    (tmp_path / "chair.csv").write_bytes(as_csv(outing()))
    model = min((ROOT / "analytics").rglob("*.onnx"))
    printed, ports, written = traced(tmp_path, "-m", "tests.running.sealed", tmp_path, model)
    assert ports == {int(printed)}
    allowed = (*(str(tmp_path / name) for name in ("data", "tmp", "log")), "/dev/")
    assert {path for path in written if not path.startswith(allowed)} == set()
    assert [*(tmp_path / "home").iterdir(), *(tmp_path / "tmp").iterdir()] == []


@pytest.mark.parametrize("package", ["actidote", "analytics"])
def test_telemetry_is_off_before_anything_loads_whatever_the_environment_says(package):
    code = f"import {package}, os, sys; print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    env = environment(ORT_DISABLE_TELEMETRY="0")
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=env, text=True) == "1 False\n"
