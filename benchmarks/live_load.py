"""Phones that each push a second of 50 Hz every second, over HTTPS, to the whole production stack on this machine.

    python -m benchmarks.live_load            100 phones for 10 minutes
    python -m benchmarks.live_load --ramp     more phones each minute and a half, until something gives way

Everyone has already pushed for over an hour, and the run ends with the hour, when its file is largest.
"""

import argparse
import asyncio
import signal
import ssl
import sys
import time
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from benchmarks import phones
from benchmarks.stack import Stack
from ingestion.readers.streams import US_PER_S
from tests.running.processes import eventually

ANSWER_WITHIN_MS, BEHIND_AT_MOST_S = 250, 60
_HISTORY_FROM_S, _END_S = phones.MIDNIGHT_S + 11 * 3600, phones.MIDNIGHT_S + 13 * 3600
_PERSONAS = 4
_TIMEOUT_S, _LOOK_EVERY_S = 10, 2


@dataclass
class Step:
    """What was seen while the number of phones stayed the same."""

    answers_ms: list[float] = field(default_factory=list)
    errors: Counter[str] = field(default_factory=Counter)
    behind_s: list[float] = field(default_factory=list)  # At each look, of the person who is furthest behind.
    staged: list[int] = field(default_factory=list)

    def staged_by_third(self) -> list[float]:
        return [float(np.mean(third)) for third in np.array_split(self.staged, 3)]

    def shortfalls(self, count: int) -> list[str]:
        _, middle, last = self.staged_by_third()
        checks = {
            "errors": bool(self.errors),
            "answers too slow": not self.answers_ms or np.percentile(self.answers_ms, 95) > ANSWER_WITHIN_MS,
            "days too far behind": max(self.behind_s) > BEHIND_AT_MOST_S,
            "backlog growing": last > middle + 5 * count,  # By five seconds of every phone's messages.
        }
        return [name for name, failed in checks.items() if failed]


class Load:
    def __init__(self, stack: Stack, seconds: int) -> None:
        self.stack, self.step, self.start_s = stack, Step(), _END_S - seconds
        self.began: dict[int, float] = {}  # When each person's first message was due.
        self.acknowledged: Counter[int] = Counter()
        self.stopping = False
        self._tls = ssl.create_default_context(cafile=stack.certificate)
        self._bodies = [self._messages(seed) for seed in range(_PERSONAS)]

    def add_people(self, count: int) -> list[tuple[int, str]]:
        from ingestion.models import Job

        histories = [phones.samples(seed, _HISTORY_FROM_S, self.start_s) for seed in range(_PERSONAS)]
        people = [phones.add_person(f"phone{number}", histories[number % _PERSONAS]) for number in range(count)]
        eventually(lambda: not Job.objects.exists(), 600)
        return people

    async def push(self, person: int, token: str, seed: int, began: float) -> None:
        """An answer is timed from when its message was due, so a phone that is held up hides no delay."""
        self.began[person], connection = began, None
        head = f"POST /api/v1/sensor-logger/ HTTP/1.1\r\nHost: {self.stack.address.partition('//')[2]}\r\n"
        head += f"Authorization: Bearer {token}\r\nContent-Type: application/json\r\nContent-Length: "
        for second, body in enumerate(self._bodies[seed]):
            await asyncio.sleep(began + second - time.monotonic())
            if self.stopping:
                break
            try:
                async with asyncio.timeout(_TIMEOUT_S):
                    connection = connection or await self._connect()
                    status = await _exchange(*connection, f"{head}{len(body)}\r\n\r\n".encode() + body)
            except (OSError, asyncio.IncompleteReadError) as error:
                status, connection = type(error).__name__, None
            self.step.answers_ms.append((time.monotonic() - began - second) * 1000)
            if status == "200":
                self.acknowledged[person] += 1
            else:
                self.step.errors[status] += 1
        if connection:
            connection[1].close()

    def seconds_in_days(self) -> dict[int, int]:
        from analytics.models import Day

        rows = Day.objects.values_list("person", "summary__recorded_minutes")
        return {person: round(minutes * 60) - (self.start_s - _HISTORY_FROM_S) for person, minutes in rows}

    def look(self) -> None:
        """A day is as far behind as the oldest message that it does not show yet."""
        from ingestion.models import Batch

        shown, now = self.seconds_in_days(), time.monotonic()
        self.step.behind_s.append(max(now - began - shown[person] for person, began in self.began.copy().items()))
        self.step.staged.append(Batch.objects.filter(leftover=False).count())

    async def _connect(self) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        return await asyncio.open_connection("127.0.0.1", self.stack.ports["proxy"], ssl=self._tls)

    def _messages(self, seed: int) -> list[bytes]:
        stream = phones.samples(seed, self.start_s, _END_S)
        pieces = (stream.between(at * US_PER_S, (at + 1) * US_PER_S) for at in range(self.start_s, _END_S))
        return [phones.message(piece, number) for number, piece in enumerate(pieces)]


async def _exchange(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, request: bytes) -> str:
    writer.write(request)
    head = (await reader.readuntil(b"\r\n\r\n")).decode().lower()
    await reader.readexactly(int(head.partition("content-length: ")[2].partition("\r")[0] or 0))
    return head.split()[1]


async def _run(load: Load, people: list[tuple[int, str]], counts: list[int], seconds: int) -> int:
    """The most phones that were held."""
    pushing: list[asyncio.Task[None]] = []
    held = 0
    for count in counts:
        load.step, joining = Step(), people[len(pushing) : count]
        began, cpu_s = time.monotonic(), load.stack.cpu_s() | {"the phones": time.process_time()}
        for number, (person, token) in enumerate(joining):  # Over five seconds, and evenly within the second.
            at = began + number % 5 + number / len(joining)
            pushing.append(asyncio.create_task(load.push(person, token, len(pushing) % _PERSONAS, at)))
        while time.monotonic() < began + seconds:
            await asyncio.sleep(_LOOK_EVERY_S)
            await asyncio.to_thread(load.look)
        now_s = load.stack.cpu_s() | {"the phones": time.process_time()}
        _report(load.step, count, {name: now_s[name] - cpu_s[name] for name in cpu_s}, time.monotonic() - began)
        if load.step.shortfalls(count):
            break
        held = count
    load.stopping = True
    await asyncio.gather(*pushing)
    return held


def _report(step: Step, count: int, cpu_s: dict[str, float], seconds: float) -> None:
    median, p95, p99, most = np.percentile(step.answers_ms or [np.nan], [50, 95, 99, 100])
    shares = ", ".join(f"{name} {used / seconds:.0%}" for name, used in cpu_s.items() if used / seconds >= 0.005)
    print(f"\n{count} phones for {seconds:.0f} s: {', '.join(step.shortfalls(count)) or 'held'}")
    print(f"  {len(step.answers_ms):,} messages; errors: {dict(step.errors) or 'none'}")
    print(f"  answered in: median {median:.0f} ms, 95% {p95:.0f} ms, 99% {p99:.0f} ms, slowest {most:.0f} ms")
    print(f"  days at most {max(step.behind_s):.0f} s behind")
    print(f"  messages staged, by third of the time: {', '.join(f'{mean:.0f}' for mean in step.staged_by_third())}")
    print(f"  of one core: {shares}; in all {sum(cpu_s.values()) / seconds:.0%}")
    each = {name: 1000 * used / max(len(step.answers_ms), 1) for name, used in cpu_s.items()}
    print(f"  CPU a message: {', '.join(f'{name} {each[name]:.2f} ms' for name in ('web', 'worker', 'postgres'))}")
    sys.stdout.flush()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--phones", type=int, default=100, help="default: 100; where the ramp begins")
    parser.add_argument("--seconds", type=int, help="default: 600; of each step of the ramp, 90")
    parser.add_argument("--ramp", action="store_true")
    parser.add_argument("--step", type=int, default=50, help="phones added at each step; default: 50")
    parser.add_argument("--steps", type=int, default=8, help="the most steps; default: 8")
    args = parser.parse_args()
    counts = [args.phones + args.step * step for step in range(args.steps if args.ramp else 1)]
    seconds = args.seconds or (90 if args.ramp else 600)
    if not 3 * _LOOK_EVERY_S <= seconds <= 3000 / len(counts):
        parser.error("a run takes from 6 seconds to 50 minutes")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with Stack(production=True) as stack:
        stack.set_up_django()
        from ingestion.models import Job

        load = Load(stack, (seconds + 2 * _LOOK_EVERY_S) * len(counts))
        held = asyncio.run(_run(load, load.add_people(counts[-1]), counts, seconds))
        eventually(lambda: not Job.objects.filter(failed_at=None).exists(), 300)
        shown = load.seconds_in_days()
        lacking = sum(shown[person] < count for person, count in load.acknowledged.items())
        print(f"\nHeld {held} phones. People whose day lacks an acknowledged second in the end: {lacking}.")
    return int(bool(lacking) or held < counts[0])


if __name__ == "__main__":
    sys.exit(main())
