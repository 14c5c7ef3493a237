"""Simulated phones for the benchmarks: their samples, Sensor Logger's messages of them, and their people."""

import hashlib
from datetime import date
from functools import cache

import numpy as np
import orjson

from analytics.simulator import Persona, Simulation, simulate_day
from ingestion.readers.streams import STANDARD_GRAVITY, Stream
from ingestion.samples import by_hour

RATE_HZ = 50
DAY = date(2026, 3, 2)
MIDNIGHT_S = 1_772_409_600
SESSION = "simulated"
_JITTER_US = 300
_NOISE_M_S2 = 0.001


@cache
def simulation(seed: int) -> Simulation:
    """A day of 16 hours from about 06:00."""
    return simulate_day(Persona(seed=seed, wake_hour=6, worn_hours=17, off_chance=0), DAY, seed=seed)


def samples(seed: int, start_s: int, end_s: int) -> Stream:
    """As a phone gives them after its own calibration: no two values alike, and times that jitter."""
    exact = simulation(seed).stream("chair", "acceleration", RATE_HZ, start_s, end_s)
    random = np.random.default_rng([seed, start_s])
    time_us = exact.time_us + random.integers(0, _JITTER_US, len(exact))
    values = exact.values + random.normal(0, _NOISE_M_S2, exact.values.shape)
    return Stream(exact.sensor, time_us, values.astype(np.float32))


def message(stream: Stream, number: int) -> bytes:
    """What an Android phone pushes with Accelerometer and Gravity on: three readings for each sample."""
    mean = stream.values.mean(axis=0)
    gravity = np.broadcast_to(mean / np.linalg.norm(mean) * STANDARD_GRAVITY, stream.values.shape)
    sensors = {"accelerometer": stream.values - gravity, "gravity": gravity, "totalacceleration": stream.values}
    payload = [
        {"name": name, "time": time_us * 1000, "accuracy": 3, "values": {"z": z, "y": y, "x": x}}
        for name, values in sensors.items()
        for time_us, (x, y, z) in zip(stream.time_us.tolist(), values.tolist(), strict=True)
    ]
    return orjson.dumps({"messageId": number, "sessionId": SESSION, "deviceId": "phone", "payload": payload})


def add_person(name: str, history: Stream | None = None) -> tuple[int, str]:
    """Their id and their phone's token. `history` is stored as what that phone has already pushed."""
    from django.db import close_old_connections, transaction

    from accounts import tokens
    from accounts.models import User
    from ingestion import parts, stale
    from ingestion.files import NewFiles, person_folder
    from ingestion.models import Part

    close_old_connections()  # The database may have been restarted.
    person = User.objects.create_user(name, simulated=True)
    person.masses.create(since=DAY, mass_kg=75)
    token, secret = tokens.issue(person, "chair", "android")
    if history is not None:
        key = f"live-{hashlib.sha256(SESSION.encode()).hexdigest()[:32]}"
        recording = person.recordings.create(kind="live", key=key, origin="chair", placement="chair", token=token)
        with NewFiles(person_folder(person.pk)) as files, transaction.atomic():
            Part.objects.bulk_create([parts.write_part(files, recording, *hour) for hour in by_hour(history)])
            files.keep()
            stale.mark_stale(person.pk, parts.spans_of(parts.place_parts(recording)))
    return person.pk, secret
