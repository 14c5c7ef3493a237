"""The ways in which the same samples can arrive, and the days that come of them."""

import json
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from actidote.cli.main import main
from analytics import results
from ingestion import jobs
from tests.factories import as_columns, as_csv, bearer, outing

DAYS = "/api/v1/people/me/days/?from=2020-01-01&to=2027-01-01"
NO_WATCH = {"watch": None, "watch_heart_rate": None, "watch_workouts": []}
FIRST, SECOND = map(outing().rows, (slice(25), slice(25, 50)))  # Two live messages' samples.


def upload(client, headers, content, **fields):
    return client.post("/api/v1/uploads/", {"file": SimpleUploadedFile("a.csv", content), **fields}, headers=headers)


def send(client, headers, method, route, body=None):
    body = body if isinstance(body, bytes) else json.dumps(body or {})
    return client.generic(method, f"/api/v1/{route}", body, "application/json", headers=headers)


def pieces(stream, rows):
    return [stream.rows(slice(first, first + rows)) for first in range(0, len(stream), rows)]


def put_chunk(client, headers, number, stream, session="s1"):
    return send(client, headers, "PUT", f"sessions/{session}/chunks/{number}/", as_columns(stream))


def message(stream, number=0, extra=()):
    rows = zip(stream.time_us.tolist(), stream.values.tolist(), strict=True)
    items = [
        {"name": "totalacceleration", "time": t * 1000, "values": dict(zip("xyz", v, strict=True))} for t, v in rows
    ]
    return {"messageId": number, "sessionId": "run-1", "deviceId": "phone", "payload": [*items, *extra]}


def encoded(stream, number=1, **more):
    return json.dumps(message(stream, number) | more).encode()


def watch_items(stream):
    rows = zip(stream.time_us.tolist(), stream.values.tolist(), strict=True)
    gravity = {"gravityX": 0, "gravityY": 0, "gravityZ": 9.81}
    return [
        {
            "name": "wrist motion",
            "time": t * 1000,
            "values": {"accelerationX": x, "accelerationY": y, "accelerationZ": z - 9.81, **gravity},
        }
        for t, (x, y, z) in rows
    ]


def days(client, person):
    jobs.run_all()
    return client.get(DAYS, headers=bearer(person)).json()["results"]


def analyzed(tmp_path, capsys, *options, **streams):
    """What the command line makes of these streams, each named for its option."""
    files = []
    for option, stream in streams.items():
        (path := tmp_path / f"{option}.csv").write_bytes(as_csv(stream))
        files += [f"--{option.replace('_', '-')}", str(path)]
    capsys.readouterr()
    assert main(["analyze", *files, "--mass", "75", "--json", *options]) == 0
    return json.loads(capsys.readouterr().out)


def as_served(analysis):
    """The command line's days as the API gives them, for someone without a watch."""
    return approximately([day | NO_WATCH for day in analysis["days"]])


def approximately(value):
    """Equal, but for the last digits of sums."""
    if isinstance(value, dict):
        return {name: approximately(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return [approximately(inner) for inner in value]
    return pytest.approx(value, abs=2e-3) if isinstance(value, float) else value


def summaries(person):
    jobs.run_all()
    return results.days(person, date(2020, 1, 1), date(2030, 1, 1))
