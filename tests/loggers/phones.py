"""One simulated recording in each form that Sensor Logger gives it: CSV, JSON and live messages."""

import json

import numpy as np

from ingestion.readers.streams import STANDARD_GRAVITY as G
from tests.loggers import writers

START_NS = 1_748_943_000_123_456_700
LATITUDE = 12.3456789


class Recording:
    """`sensors` maps the app's names to times in nanoseconds and columns. The other fields are the right answers."""

    def __init__(self, platform="android", standardised=False, samples=300, without=(), gravity_late_ns=0):
        self.platform, self.standardised = platform, standardised
        time_ns = START_NS + np.arange(samples) * 10_000_000
        self.time_us = (time_ns + 500) // 1000
        self.chair, self.wrist = writers.movement_g(samples, 1) * G, writers.movement_g(samples, 2)[:, ::-1] * G
        self.turn = writers.movement_g(samples, 3) - [0.1, -0.3, 0.9]
        tilt = np.sin(np.arange(samples) / 500) / 3
        gravity = G * np.stack([0.28 * np.sin(tilt), -0.28 * np.cos(tilt), np.full(samples, 0.96)], axis=1)
        sign, unit = (-1, G) if platform == "ios" and not standardised else (1, 1)
        wrist = _axes(sign * (self.wrist - gravity) / unit, "acceleration") | _axes(sign * gravity / unit, "gravity")
        sensors = {
            "Accelerometer": (time_ns, _axes(sign * (self.chair - gravity))),
            "Gravity": (time_ns + gravity_late_ns, _axes(sign * gravity)),
            "Gyroscope": (time_ns, _axes(self.turn)),
            "AccelerometerUncalibrated": (time_ns - 3_000_000, _axes(sign * self.chair / unit)),
            "WristMotion": (time_ns, _axes(-self.turn, "rotationRate") | wrist),
            "HeartRate": (time_ns[::100], {"bpm": np.full(len(time_ns[::100]), 88.0)}),
            "Location": (time_ns[::100], {"latitude": np.full(len(time_ns[::100]), LATITUDE)}),
        }
        if platform == "android":
            sensors["TotalAcceleration"] = (time_ns, _axes(self.chair))
        self.sensors = {name: sensor for name, sensor in sensors.items() if name not in without}

    def readings(self, name):
        time_ns, columns = self.sensors[name]
        rows = zip(time_ns.tolist(), *(column.tolist() for column in columns.values()), strict=True)
        return [(time, dict(zip(columns, values, strict=True))) for time, *values in rows]

    def csv(self, name):
        lines = [",".join(["time", "seconds_elapsed", *self.sensors[name][1]])]
        lines += [",".join(map(str, [t, (t - START_NS) / 1e9, *row.values()])) for t, row in self.readings(name)]
        return ("\n".join(lines) + "\n").encode()

    def members(self):
        metadata = "version,device name,platform,appVersion,standardisation\n"
        metadata += f"3,Simulated Subject's phone,{self.platform},1.40.0,{str(self.standardised).lower()}"
        return {f"{name}.csv": self.csv(name) for name in self.sensors} | {
            "Annotation.csv": "",
            "Metadata.csv": metadata,
        }

    def zip(self, **how):
        return writers.zipped(self.members(), **how)

    def json(self):
        readings = [
            {"sensor": name, "time": str(time), **{field: str(value) for field, value in row.items()}}
            for name in self.sensors
            for time, row in self.readings(name)
        ]
        metadata = {"sensor": "Metadata", "platform": self.platform, "standardisation": str(self.standardised).lower()}
        return json.dumps([*readings, metadata]).encode()

    def messages(self, readings_each):
        """In order of time, cut wherever the count falls."""
        spelled = {"WristMotion": "wrist motion", "HeartRate": "heart rate"}
        payload = [
            {"name": spelled.get(name, name.lower()), "time": time, "values": row}
            for name in self.sensors
            for time, row in self.readings(name)
        ]
        payload.sort(key=lambda reading: reading["time"])
        starts = range(0, len(payload), readings_each)
        return [message(payload[at : at + readings_each], number) for number, at in enumerate(starts)]


def message(payload, number=0):
    return json.dumps({"messageId": number, "sessionId": "simulated", "deviceId": "d", "payload": payload}).encode()


def _axes(values, stem=""):
    return {(stem + axis.upper() if stem else axis): values[:, "xyz".index(axis)] for axis in "zyx"}
