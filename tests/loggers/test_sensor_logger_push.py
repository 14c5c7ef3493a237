import json
import random
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingestion.readers import limits
from ingestion.readers.common.json_nesting import Nesting
from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.sensorlogger.push import combine, decode, encode, parse
from ingestion.samples import join
from tests.loggers.phones import LATITUDE, START_NS, Recording, message
from tests.loggers.reading import assert_same, gathered, read

RAW = ["TotalAcceleration", "AccelerometerUncalibrated"]
ONLY_A_PAIR = [*RAW, "WristMotion", "Gyroscope", "HeartRate", "Location"]


def live(rounds, platform):
    """Messages staged and combined as the job does it."""
    streams, staged = [], []
    for bodies in rounds:
        staged += [encode(parse(body, platform)) for body in bodies]
        found, leftover = combine([decode(each) for each in staged])
        streams += found
        staged = [encode(leftover)] if leftover else []
    return {key: join([stream]) for key, stream in gathered(streams).items()}


def reading(name, at=0, **values):
    return {"name": name, "time": START_NS + at * 10_000_000, "values": values or {"x": 0, "y": 0, "z": 9.8}}


@pytest.mark.parametrize("gravity_late_ns", [0, 1_300_000, -4_000_000])
@pytest.mark.parametrize(
    ("platform", "standardised", "token", "without"),
    [
        ("android", False, "android", []),
        ("android", False, None, RAW),
        ("ios", False, "ios", RAW),
        ("ios", False, None, []),
        ("ios", True, "ios", []),
        ("ios", False, None, ["Gravity"]),
    ],
)
def test_shuffled_and_repeated_messages_give_what_the_file_gives(
    platform, standardised, token, without, gravity_late_ns
):
    recording = Recording(platform, standardised, without=without, gravity_late_ns=gravity_late_ns)
    bodies = recording.messages(readings_each=53)
    bodies += bodies[::3]
    random.Random(1).shuffle(bodies)
    rounds = [bodies[at : at + 4] for at in range(0, len(bodies), 4)]
    assert_same(live(rounds, token), read(recording.zip()).streams)


def test_messages_2_0_1_1_give_300_samples_in_order():
    recording = Recording(without=ONLY_A_PAIR)
    bodies = recording.messages(readings_each=200)
    (stream,), leftover = combine([parse(bodies[number], "android") for number in (2, 0, 1, 1)])
    np.testing.assert_array_equal(stream.time_us, recording.time_us)
    assert leftover is None


def test_motion_waits_for_gravity_that_comes_in_a_later_round():
    motion = message([reading("accelerometer", at, x=1, y=0, z=0) for at in range(5)])
    gravity = message([reading("gravity", at) for at in range(5)])
    assert live([[motion]], None) == {}
    np.testing.assert_allclose(live([[motion], [gravity]], None)["acceleration", False].values, [[1, 0, 9.8]] * 5)


def test_a_lesser_source_alone_in_a_later_round_is_not_added():
    first = message([reading("totalacceleration", 0), reading("accelerometeruncalibrated", 1)])
    later = message([reading("accelerometeruncalibrated", 2)])
    assert len(live([[first], [later]], None)["acceleration", False]) == 1


def test_only_acceleration_without_gravity_gets_advice():
    assert "switch on Gravity" in parse(message([reading("accelerometer")]), "ios").advice
    assert parse(message([reading("accelerometer"), reading("gravity", 9)]), "ios").advice == ""
    assert parse(message([reading("accelerometer"), reading("Total Acceleration")]), "android").advice == ""


def test_a_wrist_token_keeps_only_the_watch():
    kept = decode(encode(parse(Recording().messages(1000)[0], None).watch_only()))
    assert {(s.sensor, s.on_watch) for s in kept.streams} == {
        ("acceleration", True),
        ("gyroscope", True),
        ("heart_rate", True),
    }


def test_a_position_is_never_staged():
    located = [reading("totalacceleration"), reading("location", latitude=LATITUDE, x=LATITUDE, y=1, z=1)]
    assert encode(parse(message(located), None)) == encode(parse(message(located[:1]), None))


def test_the_staged_form_of_version_1_stays_readable():
    staged = struct.pack("<BBqH", 1, 1, 7, 1) + b"s" + struct.pack("<B?Iqf", 6, True, 1, 1_748_943_000_000_000, 88)
    decoded = decode(staged)
    assert (decoded.session_id, decoded.message_id, decoded.streams[0].values.tolist()) == ("s", 7, [[88]])
    assert encode(decoded) == staged
    with pytest.raises(ValueError, match="version 2"):
        decode(b"\2" + staged[1:])


def test_the_test_button_is_known():
    parsed = parse(b'{"payload": [{"name": "test", "values": []}]}', None)
    assert parsed.is_test and not parsed.rows
    assert not parse(message([reading("barometer", pressure=990)]), None).is_test


def test_a_bad_reading_costs_only_itself():
    bad = [reading("totalacceleration", 1, x=None, y=0, z=0), reading("totalacceleration", 2, x=1e300, y=0, z=0)]
    bad += [reading("totalacceleration") | {"time": time} for time in (0, "soon", 2**64 - 1, [1])]
    (stream,) = parse(message([*bad, 7, reading("totalacceleration", 3)]), None).streams
    assert stream.time_us.tolist() == [(START_NS + 30_000_500) // 1000]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "not whole JSON"),
        (message([reading("gravity")])[:-5], "not whole JSON"),
        (b"[]", "no payload"),
        (message([1, 2]), "sensor's name"),
        (message([reading("gravity") | {"time": 1_748_943_000}]), "nanoseconds"),
        (json.dumps({"payload": [reading("gravity")]}).encode(), "sessionId"),
    ],
)
def test_what_is_no_message_is_refused_with_its_cause(body, cause):
    with pytest.raises(BadInput, match=cause):
        parse(body, None)


@pytest.mark.parametrize("piece_bytes", [1, 7, 10_000])
def test_depth_is_counted_outside_strings_however_the_bytes_are_cut(piece_bytes):
    def feed(depth):
        document, nesting = b"[" * depth + json.dumps('\\"[[[\\').encode() + b"]" * depth, Nesting()
        for at in range(0, 2 * len(document), piece_bytes):
            nesting.feed((document * 2)[at : at + piece_bytes])

    feed(limits.MAX_JSON_DEPTH)
    with pytest.raises(OverLimit):
        feed(limits.MAX_JSON_DEPTH + 1)
    with pytest.raises(OverLimit):
        parse(b'{"payload":' + b"[" * 100_000, None)


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["x", "y", "z", "bpm"]), inner),
    max_leaves=4,
)
READINGS = st.fixed_dictionaries(
    {
        "name": st.sampled_from(["accelerometer", "gravity", "totalacceleration", "wrist motion", "heartrate"]),
        "time": st.just(START_NS) | ANYTHING,
        "values": st.fixed_dictionaries(dict.fromkeys("xyz", st.floats(-20, 20) | ANYTHING)) | ANYTHING,
    }
)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(READINGS, max_size=4))
def test_any_payload_gives_finite_samples_or_a_clear_error(payload):
    try:
        parsed = parse(message(payload), None)
    except BadInput as error:
        assert "\n" not in str(error)
    else:
        assert all(np.isfinite(stream.values).all() for stream in decode(encode(parsed)).streams)


AS_THE_APP_WRITES = st.fixed_dictionaries(
    {
        "name": st.sampled_from(["accelerometer", "gravity", "totalacceleration", "heart rate", "location", "test"]),
        "time": st.integers(START_NS, START_NS + 10**8) | st.integers(),
        "values": st.dictionaries(st.sampled_from(["x", "y", "z", "bpm"]), st.floats(-20, 90) | st.text(max_size=2)),
    }
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(AS_THE_APP_WRITES | st.builds(reading, st.just("gyroscope"), st.integers(0, 9)), min_size=1))
def test_a_message_of_the_usual_shape_gives_what_it_would_in_any_other(payload):
    def outcome(items):
        try:
            return encode(parse(json.dumps({"sessionId": "s", "messageId": 1, "payload": items}).encode(), None))
        except BadInput as error:
            return str(error)

    assert outcome(payload) == outcome([*payload, None])


@pytest.mark.parametrize("depth", [limits.MAX_JSON_DEPTH, 5000])
def test_depth_is_limited_in_values_that_are_never_read(depth):
    body = json.dumps({"sessionId": "s", "payload": [reading("location", x="here")]}).encode()
    with pytest.raises(OverLimit):
        parse(body.replace(b'"here"', b"[" * depth + b"]" * depth), None)
