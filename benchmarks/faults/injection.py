"""The eight faults. Each makes sure that it struck, and says how."""

import os
import signal
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import requests

from benchmarks import phones
from benchmarks.faults.load import PATIENCE_S, Device, Installation, Load
from benchmarks.stack import Stack
from ingestion.parquet import to_parquet
from tests.running.processes import eventually

_SHORT_LIMIT_S = 12


class Failed(Exception):
    pass


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failed(otherwise)


def installation_of(stack: Stack) -> Installation:
    return Installation(stack.env["DATABASE_URL"], stack.folder / "data")


@contextmanager
def small_disk(folder: Path) -> Iterator[None]:
    """A file system of its own, which can really be filled; where mounting is not allowed, a plain folder."""
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=512m", "tmpfs", folder], capture_output=True)
    try:
        yield
    finally:
        if folder.is_mount():
            subprocess.run(["umount", "--lazy", folder], check=True)


def kill_a_worker(stack: Stack, load: Load) -> str:
    _freeze(stack, load, "worker", "reader")
    stack.kill("worker", "reader")
    claimed = installation_of(stack).query("SELECT kind FROM ingestion_job WHERE claim IS NOT NULL")
    expect({"read", "analyse"} <= {kind for (kind,) in claimed}, "no job was running")
    stack.start("worker", "reader")
    return f"two workers were killed with {len(claimed)} jobs half done"


def kill_the_web_process(stack: Stack, load: Load) -> str:
    _freeze(stack, load, "uploads")
    token = phones.add_person("cut-off")[1]
    with socket.create_connection(("127.0.0.1", stack.ports["live"])) as sender:
        head = "POST /api/v1/sensor-logger/ HTTP/1.1\r\nHost: localhost\r\nX-Forwarded-Proto: https\r\n"
        sender.sendall(f'{head}Authorization: Bearer {token}\r\nContent-Length: 9000\r\n\r\n{{"payload": ['.encode())
        stack.kill("web", "live", "uploads")
    time.sleep(load.form.outage_s / 2)
    stack.start("web", "live", "uploads")
    expect(load.devices[0].refusals, "no upload was cut off")
    return "the three web servers were killed, one with a file stored and not yet acknowledged"


def stop_redis(stack: Stack, load: Load) -> str:
    load.carry_on()
    before = load.acknowledged
    stack.kill("redis")
    time.sleep(load.form.outage_s)
    taken = eventually(lambda: load.acknowledged - before, PATIENCE_S)
    stack.start("redis")
    expect(not load.repeated, "uploads were refused while Redis was away")
    return f"{taken} uploads were acknowledged while Redis was away"


def restart_postgresql(stack: Stack, load: Load) -> str:
    before = load.acknowledged
    load.carry_on()
    eventually(lambda: load.acknowledged > before + len(load.devices), PATIENCE_S)
    stack.kill("postgres")
    time.sleep(load.form.outage_s)
    eventually(lambda: load.repeated, PATIENCE_S)
    stack.start("postgres")
    return "PostgreSQL was stopped without a checkpoint, and recovered from its log"


def fill_the_disk(stack: Stack, load: Load) -> str:
    site = installation_of(stack)
    real = (site.data_dir / "files").is_mount()
    ballast = site.data_dir / ("files/ballast" if real else "full")

    def fill() -> None:
        with suppress(OSError), ballast.open("ab", buffering=0) as file:
            while real:
                file.write(bytes(1 << 20))

    def struck() -> bool:
        fill()  # The sweep frees a little now and then.
        return bool(load.devices[0].refusals and site.query("SELECT 1 FROM ingestion_job WHERE error != ''"))

    fill()
    load.carry_on()
    eventually(struck, PATIENCE_S)
    time.sleep(load.form.outage_s)
    ballast.unlink()
    expect(not any(device.refusals for device in load.devices[1:]), "live messages were refused")
    return f"{'a tmpfs was full' if real else 'the storage raised ENOSPC (no tmpfs could be mounted)'}; jobs waited"


def two_workers_on_one_day(stack: Stack, load: Load) -> str:
    """One is frozen past its lease, and goes on with old samples once the other has stored newer ones."""
    from actidote.celery import send

    site, [(pid, path)] = installation_of(stack), _freeze(stack, load, "worker")
    person = int(path.split("/")[1])
    day = "SELECT updated_at FROM analytics_day WHERE person_id = %s"
    before = site.query(day, person)
    for _ in range(10):
        send("analyse", person, 0)
    try:
        eventually(lambda: site.query(day, person) != before, PATIENCE_S)
    finally:
        os.kill(pid, signal.SIGCONT)
    eventually(lambda: not (site.data_dir / "files" / path).exists(), PATIENCE_S)
    return "a second worker took the day over; the first woke, and threw its own work away"


def send_a_deadly_file(stack: Stack, load: Load) -> str:
    from benchmarks.faults.traps import POISON

    site, sender = installation_of(stack), Device(stack, "poisoner", "files", 0)
    key = sender.call("POST", "uploads/", files={"file": (POISON, to_parquet(sender.samples))})["id"]
    load.carry_on()
    files_read = "SELECT count(*) FROM ingestion_recording WHERE person_id = %s AND state = 'done'"
    eventually(lambda: site.query(files_read, load.devices[0].person)[0][0] >= 4, PATIENCE_S)
    expect(sender.call("GET", f"sessions/{key}/")["state"] == "processing", "other files had to wait for it")
    reason = eventually(lambda: sender.call("GET", f"sessions/{key}/")["reason"], PATIENCE_S)
    deaths = stack.log("reader").count("exited with 'signal 9")
    expect(deaths and "set aside" in reason, f"it killed {deaths} processes, and its reason is {reason!r}")
    return f"it killed {deaths} worker processes and was set aside, while other files were read"


def block_a_job(stack: Stack, load: Load) -> str:
    """Unlike a frozen process, a blocked one goes on renewing its lease."""
    site = installation_of(stack)

    def health() -> int:
        return requests.get(f"{stack.address_of('web')}/healthz", timeout=PATIENCE_S).status_code

    stack.kill("worker")
    load.carry_on()
    age = "UPDATE ingestion_job SET due_at = now() - interval '6 min' WHERE kind = 'analyse' RETURNING 1"
    eventually(lambda: site.query(age), PATIENCE_S)
    expect(health() == 503, "health did not show a queue that nobody works off")
    os.mkfifo(site.data_dir / "pipe")
    (site.data_dir / "caught.worker").write_text("")
    (site.data_dir / "trap.worker").touch()
    stack.own_env["worker"] = {"ACTIDOTE_JOB_LIMIT_S": str(_SHORT_LIMIT_S)}
    stack.start("worker")
    pid = eventually((site.data_dir / "caught.worker").read_text, PATIENCE_S).split()[0]
    eventually(lambda: not Path("/proc", pid).exists(), PATIENCE_S)
    (site.data_dir / "pipe").unlink()
    expect("passed its time limit" in stack.log("worker"), "the process ended, but not by its time limit")
    stack.kill("worker")  # On a busy machine sound jobs could meet so short a limit.
    del stack.own_env["worker"]
    stack.start("worker")
    eventually(lambda: health() == 200, PATIENCE_S)
    return (
        f"health showed the stuck queue; a job blocked on a file, and its process was replaced after {_SHORT_LIMIT_S} s"
    )


def _freeze(stack: Stack, load: Load, *services: str) -> list[tuple[int, str]]:
    """A process of each service, stopped between storing a file and storing its row; and that file."""
    folder, caught = stack.folder / "data", []
    for service in services:
        (folder / f"caught.{service}").write_text("")
        (folder / f"trap.{service}").touch()
    load.carry_on()
    for service in services:
        pid, path = eventually((folder / f"caught.{service}").read_text, PATIENCE_S).split()
        caught.append((int(pid), path))
    return caught


FAULTS = (
    kill_a_worker,
    kill_the_web_process,
    stop_redis,
    restart_postgresql,
    fill_the_disk,
    two_workers_on_one_day,
    send_a_deadly_file,
    block_a_job,
)
