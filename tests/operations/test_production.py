"""The whole production stack, with samples in S3, and with no two services that share a folder."""

import re
import socket
import ssl
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import requests

from ingestion.parquet import to_parquet
from tests.factories import as_csv, outing
from tests.platform.ways import analyzed, as_served, message, pieces
from tests.running.processes import eventually, free_port

pytestmark = pytest.mark.services
MEMORY_CAP_BYTES = 1 << 30
PEOPLE = """
from actidote.cli.site import open_site
open_site()
from accounts import tokens
from tests.conftest import make_person
for name in ("files", "backup", "phone", "live", "schema"):
    person = make_person(name, mass_kg=75)
    print(name, tokens.issue(person, "chair", "android")[1], tokens.issue(person)[1])
"""
TRAINING = """
from actidote.cli.site import open_site
open_site()
from analytics.workbench import model_files, tables
from analytics.workbench.models import Version
from tests.conftest import make_person
from tests.running.processes import eventually
from tests.workbench.helpers import TABLE_OPTIONS, feature_table, start_training
study = tables.add_table("Generated table", feature_table(), True)
start_training(make_person("admin", role="admin"), study, "table", TABLE_OPTIONS | {"model": "linear"})
print(bool(model_files.load(eventually(Version.objects.first))))
"""


@pytest.fixture(scope="module")
def stack():
    from benchmarks.stack import APPLICATION, Stack

    port = str(free_port())
    s3 = {"ACTIDOTE_S3_BUCKET": "samples", "ACTIDOTE_S3_ENDPOINT": f"http://127.0.0.1:{port}"}
    aws = {"AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": "dummy", "AWS_EC2_METADATA_DISABLED": "true"}
    stack = Stack(production=True, ACTIDOTE_LIVE_DELAY_S="1", ACTIDOTE_S3_REGION="us-east-1", **s3, **aws)
    stack.own_env = {name: {"ACTIDOTE_DATA_DIR": str(stack.folder / f"{name}-data")} for name in APPLICATION}
    stack.spawn("s3", ["moto_server", "--host", "127.0.0.1", "--port", port])
    with stack:
        eventually(lambda: "Running on" in stack.log("s3"))
        requests.put(f"{s3['ACTIDOTE_S3_ENDPOINT']}/samples", timeout=60).raise_for_status()
        stack.tokens = {name: own for name, *own in map(str.split, stack.run("python", "-c", PEOPLE).splitlines())}
        yield stack


def ask(stack, method, route, token="", **options):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return requests.request(method, stack.address + route, headers=headers, verify=stack.certificate, **options)


def days(stack, token):
    def settled():
        answer = ask(stack, "GET", "/api/v1/people/me/days/?from=2020-01-01", token).json()
        return not answer["pending"] and answer["results"]

    return eventually(settled)


def begin(stack, route, token, length, kind="application/json"):
    """A connection on which a request has been begun, and its body has not."""
    plain = socket.create_connection(("127.0.0.1", stack.ports["proxy"]), timeout=25)
    sender = ssl.create_default_context(cafile=stack.certificate).wrap_socket(plain, server_hostname="127.0.0.1")
    head = f"POST {route} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\nContent-Type: {kind}\r\n"
    sender.sendall(f"{head}Content-Length: {length}\r\n\r\n{' ' * 20_000}".encode())
    return sender


def first_answer(sender):
    """Goes on sending the body, slowly, until the server answers."""
    sender.settimeout(0.05)
    for _ in range(1000):
        with suppress(TimeoutError):
            return sender.recv(4096)
        with suppress(OSError):
            sender.sendall(b" " * 1000)
    return b""


def test_a_file_becomes_the_same_day_and_lies_in_s3_alone(stack, tmp_path, capsys):
    device, read = stack.tokens["files"]
    assert ask(stack, "POST", "/api/v1/uploads/", device, files={"file": as_csv(outing())}).status_code == 202
    assert days(stack, read) == as_served(analyzed(tmp_path, capsys, chair=outing()))
    assert not list(stack.folder.glob("*data/*"))
    listing = requests.get(f"{stack.env['ACTIDOTE_S3_ENDPOINT']}/samples", timeout=60).text
    assert re.search(r"<Key>people/\d+/\w+\.parquet</Key>", listing)


def test_a_model_from_the_training_worker_loads_on_another_machine(stack):
    assert stack.run("python", "-c", TRAINING) == "True"


def test_a_backup_goes_from_one_bucket_into_another(stack):
    def objects(bucket):
        listing = requests.get(f"{endpoint}/{bucket}", timeout=60).text
        return set(re.findall(r"<Key>(.+?)</Key>.*?<ETag>(.+?)</ETag>", listing, re.DOTALL))

    endpoint, (device, read) = stack.env["ACTIDOTE_S3_ENDPOINT"], stack.tokens["backup"]
    ask(stack, "POST", "/api/v1/uploads/", device, files={"file": to_parquet(outing())})
    assert days(stack, read)
    requests.put(f"{endpoint}/restored", timeout=60).raise_for_status()
    assert "Backed up" in stack.run("actidote", "backup", "s3.tar")
    stack.run("actidote", "restore", "s3.tar", ACTIDOTE_S3_BUCKET="restored", DATABASE_URL=stack.create_database("s3"))
    assert objects("restored") == objects("samples") != set()


def test_stalled_uploads_hold_up_no_phone_and_no_page(stack):
    device, _ = stack.tokens["phone"]
    with ExitStack() as stalled:
        for _ in range(60):
            stalled.enter_context(begin(stack, "/api/v1/uploads/", device, 10**9, "multipart/form-data; boundary=b"))
        body = message(outing().rows(slice(25)))
        assert ask(stack, "POST", "/api/v1/sensor-logger/", device, json=body, timeout=25).status_code == 200
        assert ask(stack, "GET", "/accounts/login/", timeout=25).status_code == 200


def test_a_body_without_a_length_is_taken(stack):
    device, read = stack.tokens["phone"]
    assert ask(stack, "POST", "/api/v1/sessions/", device, data=iter([b'{"id":', b'"s"}'])).status_code == 201
    assert ask(stack, "PUT", "/api/v1/sessions/s/chunks/0/", device, data=iter([to_parquet(outing())])).ok
    assert days(stack, read)[0]["recorded_minutes"] == 4


def test_bodies_past_a_limit_are_refused_unread_under_a_cap_on_memory(stack):
    import resource

    device, _ = stack.tokens["phone"]
    for pid in map(int, re.findall(r"Booting worker with pid: (\d+)", stack.log("web") + stack.log("uploads"))):
        used_kb = int(re.search(r"VmData:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])
        resource.prlimit(pid, resource.RLIMIT_DATA, (used_kb * 1024 + MEMORY_CAP_BYTES, resource.RLIM_INFINITY))
    for route, kind in [("sensor-logger", "application/json"), ("uploads", "multipart/form-data; boundary=b")]:
        for length in [2 << 30, 17 << 30][route == "uploads" :]:
            with begin(stack, f"/api/v1/{route}/", device, length, kind) as sender:
                answer = first_answer(sender)
                assert answer.startswith(b"HTTP/1.1 413") and b"limit" in answer
    endless = (bytes(1 << 20) for _ in range(17))
    for body in (endless, bytes(17 << 20), b"[" * 10**6):
        answer = ask(stack, "POST", "/api/v1/sensor-logger/", device, data=body, timeout=60)
        assert answer.status_code == 413 and answer.json()["detail"]


def test_pages_are_https_only_and_static_files_are_kept_for_ever(stack):
    page = ask(stack, "GET", "/accounts/login/")
    assert "max-age" in page.headers["Strict-Transport-Security"] and "Secure" in page.headers["Set-Cookie"]
    style = ask(stack, "GET", re.search(r"/static/[0-9a-f]{12}/site/base\.css", page.text)[0])
    assert "immutable" in style.headers["Cache-Control"] and style.headers["Content-Encoding"] == "gzip"
    plain = requests.get(f"{stack.address_of('web')}/accounts/login/", allow_redirects=False, timeout=60)
    assert plain.headers["Location"].startswith("https://")


@pytest.mark.parametrize("reads", [False, True])
def test_schemathesis_finds_no_server_error_and_no_answer_that_breaks_the_schema(stack, tmp_path, reads):
    device, read = stack.tokens["schema"]
    ask(stack, "POST", "/api/v1/sessions/", device, json={"id": "known"})
    ask(stack, "PUT", "/api/v1/sessions/known/chunks/0/", device, data=to_parquet(outing()))
    assert days(stack, read)
    (tmp_path / "schemathesis.toml").write_text(
        '[dictionaries.names]\nvalues = ["me", "known"]\n[dictionaries.dates]\nvalues = ["2026-03-02"]\n[parameters]\n'
        + "".join(
            f'"{name}" = {{dictionary = "{words}", probability = 0.8}}\n'
            for name, words in [("path.name", "names"), ("path.id", "names"), ("query.from", "dates")]
        )
    )
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{stack.address}/api/v1/schema/"]
    command += ["--checks", checks, "--tls-verify", stack.certificate, "--max-examples", "25", "--seed", "1"]
    command += ["--include-path-regex" if reads else "--exclude-path-regex", "/people/", "--max-redirects", "0"]
    command += ["--phases", "examples,coverage,fuzzing", "-H", f"Authorization: Bearer {read if reads else device}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0 and re.search(r"\d{2,} generated", done.stdout), done.stdout[-6000:] + done.stderr


def test_live_messages_are_taken_while_the_pages_are_down(stack):
    device, read = stack.tokens["live"]
    stack.kill("web")
    for number, piece in enumerate(pieces(outing().rows(slice(1500)), 500)):
        assert ask(stack, "POST", "/api/v1/sensor-logger/", device, json=message(piece, number)).json()["stored"]
    stack.start("web")
    assert days(stack, read)[0]["recorded_minutes"] == 1


def test_no_log_holds_a_secret_even_when_things_fail(stack):
    device, _ = stack.tokens["phone"]
    routes = [
        f"/api/v1/sensor-logger/?token={device}",
        "/accounts/password/reset/key/1-hushhush/",
        "/join/?key=hushhush",
    ]
    for server, line in [("web", f"POST {routes[0]}"), ("live", f"POST {routes[0]} HTTP/x")]:
        with socket.create_connection(("127.0.0.1", stack.ports[server])) as sender:
            sender.sendall(f"{line}\r\n\r\n".encode())
            assert b"400" in sender.recv(100)
    for broken in ("postgres", "web", "live"):
        stack.kill(broken)
        statuses = {ask(stack, "GET", route).status_code for route in routes}
        for route in routes:  # A message of unknown length goes to `web`.
            statuses |= {ask(stack, "POST", route, data=body).status_code for body in ("{}", iter([b"{}"]))}
        assert 503 in statuses
    stack.start("postgres")
    stack.start("web", "live")
    assert "Invalid HTTP request" in stack.log("live") and "Answered 503" in stack.log("live")
    assert "Invalid request" in stack.log("web") and "Answered 503" in stack.log("web")
    secrets = ["hushhush", stack.env["ACTIDOTE_SECRET_KEY"], *(t for own in stack.tokens.values() for t in own)]
    for name in ("postgres", "redis", *stack.services):
        assert not [secret for secret in secrets if secret in stack.log(name)], name
