"""The services of docker-compose.yml, by its very commands, on loopback ports and in a temporary folder."""

import math
import os
import re
import secrets
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psycopg
import yaml

from tests.running.processes import ROOT, eventually, free_port

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
STORES = ("postgres", "redis")
_SERVERS = ("web", "live", "uploads")
APPLICATION = (*_SERVERS, "worker", "reader", "trainer", "beat")
_USUAL_PORTS = {"postgres": 5432, "redis": 6379, "proxy": 443} | dict.fromkeys(_SERVERS, 8000)
_USUAL_SHARES = 1024
_NOT_INHERITED = ("ACTIDOTE_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "AWS_", "PG", "GUNICORN", "CELERY")
_AS_POSTGRES: dict[str, Any] = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}


def _give_share(pid: int, cpu_shares: int) -> None:
    """The niceness that weighs as much. Linux may weigh whole sessions instead, so its session gets it too."""
    if niceness := round(math.log(_USUAL_SHARES / cpu_shares, 1.25)):
        with suppress(OSError):
            os.setpriority(os.PRIO_PGRP, pid, niceness)
            Path(f"/proc/{pid}/autogroup").write_text(str(niceness))


class Stack:
    """With `production` it has that setting, and the proxy answers over HTTPS with a certificate made here."""

    def __init__(self, services: tuple[str, ...] = APPLICATION, production: bool = False, **env: str) -> None:
        self.services = (*services, *["proxy"] * production)
        self.folder = Path(tempfile.mkdtemp(prefix="actidote-stack-"))
        self.folder.chmod(0o711)
        self.ports = {name: free_port() for name in _USUAL_PORTS}
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.own_env: dict[str, dict[str, str]] = {}  # What one service has that the others have not.
        self.certificate = self.folder / "site.crt"
        self.address = f"https://127.0.0.1:{self.ports['proxy']}" if production else self.address_of("web")
        programs = [Path(sys.executable).parent, *sorted(Path("/usr/lib/postgresql").glob("*/bin"))[-1:]]
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)} | {
            "PATH": os.pathsep.join([*map(str, programs), os.environ["PATH"]]),
            "PYTHONPATH": str(ROOT),
            "OMP_NUM_THREADS": "1",
            "ACTIDOTE_DATA_DIR": str(self.folder / "data"),
            "DATABASE_URL": self.database_url("actidote"),
            "REDIS_URL": f"redis://127.0.0.1:{self.ports['redis']}/0",
        }
        if production:
            self.env |= {"ACTIDOTE_PRODUCTION": "1", "ACTIDOTE_URL": self.address}
            self.env["ACTIDOTE_SECRET_KEY"] = secrets.token_hex(32)
        self.env |= env

    def __enter__(self) -> Self:
        try:
            self._make_cluster()
            self.start(*STORES)
            self.create_database("actidote")
            self.start(*self.services)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.kill(*reversed(self.processes))
        shutil.rmtree(self.folder, ignore_errors=True)

    def address_of(self, name: str) -> str:
        return f"http://127.0.0.1:{self.ports[name]}"

    def database_url(self, name: str) -> str:
        return f"postgres://actidote@127.0.0.1:{self.ports['postgres']}/{name}"

    def create_database(self, name: str) -> str:
        with psycopg.connect(self.database_url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.database_url(name)

    def start(self, *names: str) -> None:
        """Returns once each passes its health check."""
        for name in names:
            (self.folder / f"{name}.alive").unlink(missing_ok=True)
            self.spawn(name, self.command(name))
            _give_share(self.processes[name].pid, COMPOSE[name].get("cpu_shares", _USUAL_SHARES))
        for name in names:
            eventually(lambda name=name: self.healthy(name))

    def spawn(self, name: str, command: list[str]) -> None:
        """Runs any command as a service of this stack."""
        who = _AS_POSTGRES if name == "postgres" else {}
        with (self.folder / f"{name}.log").open("ab") as log:
            options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, "start_new_session": True}
            self.processes[name] = subprocess.Popen(command, env=self._env(name), cwd=self.folder, **options, **who)

    def kill(self, *names: str) -> None:
        """With no chance to tidy up: PostgreSQL has to recover from its log, and Redis comes back empty."""
        for name in list(names):
            process = self.processes.pop(name)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGQUIT if name == "postgres" else signal.SIGKILL)
            process.wait()

    def healthy(self, name: str) -> bool:
        if self.processes[name].poll() is not None:
            raise RuntimeError(f"{name} has stopped:\n{self.log(name)}")
        if name not in COMPOSE:  # It has no check but that it runs.
            return True
        if name == "proxy":  # Its check needs a program of its image.
            return "serving initial configuration" in self.log(name)
        kind, *check = (word.replace("$$", "$") for word in COMPOSE[name]["healthcheck"]["test"])
        if name in self.ports:
            check = [word.replace(str(_USUAL_PORTS[name]), str(self.ports[name])) for word in check]
        command = ["sh", "-c", *check] if kind == "CMD-SHELL" else check
        return subprocess.run(command, env=self._env(name), capture_output=True).returncode == 0

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text(errors="replace")

    def run(self, *command: str, **env: str) -> str:
        done = subprocess.run(command, env=self.env | env, cwd=self.folder, capture_output=True, text=True, timeout=600)
        if done.returncode:
            raise RuntimeError(f"{' '.join(command[:2])} ended with {done.returncode}: {done.stderr}")
        return done.stdout.strip()

    def set_up_django(self) -> None:
        """Makes this process one of the installation's, so that a benchmark can use its models."""
        from actidote.cli.site import open_site

        for name in [name for name in os.environ if name.startswith(_NOT_INHERITED)]:
            del os.environ[name]
        os.environ.update(self.env)
        open_site()

    def cpu_s(self) -> dict[str, float]:
        """What each service has used so far, its children included."""
        stats = {}
        for path in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                stats[int(path.parent.name)] = path.read_text().rpartition(")")[2].split()
        names = {process.pid: name for name, process in self.processes.items()}
        used = dict.fromkeys(self.processes, 0.0)
        for pid, fields in stats.items():
            if name := names.get(pid) or names.get(int(fields[1])):
                used[name] += sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")
        return used

    def _env(self, name: str) -> dict[str, str]:
        own = {"ACTIDOTE_ALIVE_FILE": str(self.folder / f"{name}.alive"), "STACK_SERVICE": name}
        if name in ("web", "uploads"):
            own["GUNICORN_CMD_ARGS"] = f"--bind=127.0.0.1:{self.ports[name]}"
        if name == "proxy":
            own |= dict.fromkeys(("XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(self.folder / "proxy"))
            own["GOGC"] = COMPOSE[name]["environment"]["GOGC"]
        return self.env | own | self.own_env.get(name, {})

    def command(self, name: str) -> list[str]:
        text = re.sub(r"\$\{(\w+):-(.*?)\}", lambda m: self.env.get(m[1], m[2]), COMPOSE[name]["command"])
        port = str(self.ports.get(name))
        if name == "postgres":
            return [*shlex.split(text), "-D", str(self.folder / "postgres"), "-h", "127.0.0.1", "-p", port, "-k", ""]
        if name == "redis":
            return [*shlex.split(text), "--bind", "127.0.0.1", "--port", port]
        if name == "live":
            return [*shlex.split(text), "--host", "127.0.0.1", "--port", port]
        if name == "proxy":
            text = text.replace("/etc/caddy/Caddyfile", str(self._caddyfile()))
        return shlex.split(text)

    def _make_cluster(self) -> None:
        cluster = self.folder / "postgres"
        cluster.mkdir(0o700)
        if _AS_POSTGRES:
            shutil.chown(cluster, **_AS_POSTGRES)
        command = ["initdb", "--no-sync", "--auth=trust", "--encoding=UTF8", "--locale=C", "-U", "actidote", cluster]
        subprocess.run(command, env=self.env, cwd=self.folder, check=True, capture_output=True, **_AS_POSTGRES)

    def _caddyfile(self) -> Path:
        """The real one, on loopback and with automatic certificates off."""
        key = self.folder / "site.key"
        request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=loopback"
        names = ("-addext", "subjectAltName=IP:127.0.0.1")
        self.run(*request.split(), *names, "-keyout", str(key), "-out", str(self.certificate))
        text = (ROOT / "deploy/Caddyfile").read_text()
        for usual, here in {
            "admin off": "admin off\nauto_https off\nocsp_stapling off\ndefault_bind 127.0.0.1",
            "# For a certificate of your own: tls /data/site.crt /data/site.key": f"tls {self.certificate} {key}",
            **{f"{name}:8000": self.address_of(name).removeprefix("http://") for name in _SERVERS},
        }.items():
            if usual not in text:
                raise ValueError(f"deploy/Caddyfile no longer has {usual!r}")
            text = text.replace(usual, here)
        (self.folder / "Caddyfile").write_text(text)
        return self.folder / "Caddyfile"
