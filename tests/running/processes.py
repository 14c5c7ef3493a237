"""The product as its users start it: a process of its own on a loopback port."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parents[2]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(check, patience_s=300):
    """The first true answer of `check`. The patience only keeps a broken run from hanging."""
    give_up_at = time.monotonic() + patience_s
    while not (answer := check()):
        assert time.monotonic() < give_up_at, "it never came true"
        time.sleep(0.2)
    return answer


class Trial:
    """An installation with no settings but its folder."""

    def __init__(self, folder, scripts=Path(sys.executable).parent):
        self.folder, self.port, self.server = folder, free_port(), None
        self.address, self.log = f"http://127.0.0.1:{self.port}", folder / "log"
        own = ("ACTIDOTE_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(own)}
        self.env |= {"ACTIDOTE_DATA_DIR": str(folder / "data"), "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def run(self, *command, **env):
        done = subprocess.run(command, env=self.env | env, cwd=self.folder, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def add_person(self, name="user1"):
        """Their device token and their read token."""
        self.run("actidote", "adduser", name, "--role", "user", "--mass", "75")
        device = self.run("actidote", "token", name, "--placement", "chair", "--platform", "android")
        return device, self.run("actidote", "token", name, "--read")

    def start(self, command="serve"):
        with self.log.open("a") as log:
            arguments = ["actidote", command, "--port", str(self.port)]
            self.server = subprocess.Popen(arguments, env=self.env, cwd=self.folder, stdout=log, stderr=log)
        eventually(self._answers)

    def kill(self):
        if self.server:
            self.server.kill()
            self.server.wait()

    def request(self, method, route, token, **options):
        headers = {"Authorization": f"Bearer {token}"}
        return requests.request(method, f"{self.address}/api/v1/{route}", headers=headers, timeout=60, **options)

    def days(self, token):
        """The person's days, once there are any and nothing is pending."""

        def settled():
            answer = self.request("GET", "people/me/days/?from=2020-01-01", token).json()
            return not answer["pending"] and answer["results"]

        return eventually(settled)

    def _answers(self):
        assert self.server.poll() is None, self.log.read_text()
        try:
            return requests.get(f"{self.address}/healthz", timeout=30).ok
        except requests.ConnectionError:
            return False
