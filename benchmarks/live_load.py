"""Phones that each push a second of 50 Hz every second, over HTTPS, to the whole production stack on this machine.

    python -m benchmarks.live_load            300 phones for 10 minutes, with 10 of their days open in a page
    python -m benchmarks.live_load --ramp     more phones each five minutes, until something gives way

Everyone has already pushed for over an hour, and the run ends with the hour, when its file is largest.
Models are imported where they are used, since Django is set up only once the services run.
"""

import argparse
import asyncio
import gzip
import re
import signal
import ssl
import sys
import time
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np
import uvloop

from benchmarks import phones
from benchmarks.stack import Stack
from ingestion.readers.streams import US_PER_S, Stream
from tests.running.processes import eventually

ANSWER_WITHIN_MS, OPEN_BEHIND_AT_MOST_S, BEHIND_AT_MOST_S = 250, 15, 300
_LATE_AT_MOST_S = 30  # A job that waits longer than this would, in a long run, leave its day too far behind.
_HISTORY_FROM_S, _END_S = phones.MIDNIGHT_S + 11 * 3600, phones.MIDNIGHT_S + 13 * 3600
_PERSONAS = 4
_TIMEOUT_S, _LOOK_EVERY_S = 10, 4
_JOINING_S = 5
_PAGE_FACTS = re.compile(rb'data-stamp="(\w+)" data-refresh-s="(\d+)"')


@dataclass
class Step:
    """What was seen while the number of phones stayed the same."""

    answers_ms: list[float] = field(default_factory=list)
    errors: Counter[str] = field(default_factory=Counter)
    behind_s: list[float] = field(default_factory=list)  # At each look, of the person who is furthest behind.
    late_s: list[float] = field(default_factory=list)  # At each look, of the job that has been due for longest.
    open_behind_s: list[float] = field(default_factory=list)  # Of a page, just before each of its updates.
    caught_up_s: list[float] = field(default_factory=list)  # From opening a page until it shows all up to then.

    def shortfalls(self) -> list[str]:
        checks = {
            "errors": bool(self.errors),
            "answers too slow": not self.answers_ms or np.percentile(self.answers_ms, 95) > ANSWER_WITHIN_MS,
            "open days too far behind": max(self.open_behind_s, default=0) > OPEN_BEHIND_AT_MOST_S,
            "days too far behind": max(self.behind_s) > BEHIND_AT_MOST_S,
            "backlog growing": max(self.late_s) > _LATE_AT_MOST_S,
        }
        return [name for name, failed in checks.items() if failed]


class Line:
    """One client's connection to the proxy, kept open between its requests."""

    def __init__(self, stack: Stack, tls: ssl.SSLContext, headers: str) -> None:
        self._port, self._tls = stack.ports["proxy"], tls
        self._headers = f"Host: 127.0.0.1:{self._port}\r\n{headers}"
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def ask(self, what: str, body: bytes = b"") -> tuple[str, bytes]:
        """The status, or the name of what went wrong; and the answer's body."""
        request = f"{what} HTTP/1.1\r\n{self._headers}\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body
        try:
            async with asyncio.timeout(_TIMEOUT_S):
                self._streams = self._streams or await asyncio.open_connection("127.0.0.1", self._port, ssl=self._tls)
                reader, writer = self._streams
                writer.write(request)
                head = (await reader.readuntil(b"\r\n\r\n")).decode().lower()
                length = int(head.partition("content-length: ")[2].partition("\r")[0] or 0)
                return head.split()[1], await reader.readexactly(length)
        except (OSError, asyncio.IncompleteReadError) as error:
            self.close()
            return type(error).__name__, b""

    def close(self) -> None:
        if self._streams:
            self._streams[1].close()
        self._streams = None


class Load:
    """The simulated day is moved to today, so that its page behaves as that of a live day."""

    def __init__(self, stack: Stack, seconds: int) -> None:
        self.stack, self.step, self.start_s = stack, Step(), _END_S - seconds
        self.began: dict[int, float] = {}  # When each person's first message was due.
        self.acknowledged: Counter[int] = Counter()
        self.stopping = False
        self._today = datetime.now(UTC).date()
        self._shown: dict[int, int] = {}
        self._tls = ssl.create_default_context(cafile=stack.certificate)
        self._bodies = [self._messages(seed) for seed in range(_PERSONAS)]

    def add_people(self, count: int) -> list[tuple[int, str]]:
        """A few are worked out, their last minute as a live one is, and the others are their twins."""
        from ingestion.models import Job
        from ingestion.stale import mark_stale

        histories = (self._samples(seed, _HISTORY_FROM_S, self.start_s) for seed in range(min(_PERSONAS, count)))
        people = [phones.add_person(f"phone{seed}", history) for seed, history in enumerate(histories)]
        eventually(lambda: not Job.objects.exists())
        for person, _ in people:
            mark_stale(person, [(self._moved_s(self.start_s) - 60, self._moved_s(self.start_s))])
        eventually(lambda: not Job.objects.exists())
        return people + [phones.add_twin(f"phone{n}", people[n % _PERSONAS][0]) for n in range(_PERSONAS, count)]

    async def push(self, person: int, token: str, seed: int, began: float) -> None:
        """An answer is timed from when its message was due, so a phone that is held up hides no delay."""
        self.began[person] = began
        line = Line(self.stack, self._tls, f"Authorization: Bearer {token}\r\nContent-Type: application/json")
        for second, body in enumerate(self._bodies[seed]):
            await asyncio.sleep(began + second - time.monotonic())
            if self.stopping:
                break
            status, _ = await line.ask("POST /api/v1/sensor-logger/", body)
            self.step.answers_ms.append((time.monotonic() - began - second) * 1000)
            if status == "200":
                self.acknowledged[person] += 1
            else:
                self.step.errors[status] += 1
        line.close()

    async def watch(self, person: int, after_s: float) -> None:
        """Opens the day's page, and asks again as site/live.js does. It counts as behind only since it was opened."""
        cookie = await asyncio.to_thread(_cookie, person)
        line = Line(self.stack, self._tls, f"Cookie: {cookie}\r\nAccept-Encoding: gzip")
        await asyncio.sleep(after_s)
        opened = lacks_from = time.monotonic()
        stamp, refresh_s, caught_up = "", 1, False
        while not self.stopping:
            stored_s = (await asyncio.to_thread(self.seconds_in_days, person))[person]  # The page has at least these.
            status, page = await line.ask(f"GET /people/me/day/{self._today}/?shown={stamp}")
            now = time.monotonic()
            self.step.open_behind_s.append(now - max(lacks_from, opened))
            if status == "200" and (facts := _PAGE_FACTS.search(gzip.decompress(page))):
                stamp, refresh_s = facts[1].decode(), int(facts[2])
            elif status != "204":
                self.step.errors[f"page: {status}"] += 1
            lacks_from = self.began[person] + stored_s
            if not caught_up and (caught_up := lacks_from >= opened):
                self.step.caught_up_s.append(now - opened)
            if not refresh_s:
                self.step.errors["a page stopped updating"] += 1
                break
            await asyncio.sleep(refresh_s)
        line.close()

    def seconds_in_days(self, person: int | None = None) -> dict[int, int]:
        from analytics.models import Day

        days = Day.objects.filter(person=person) if person else Day.objects
        rows = days.values_list("person", "summary__recorded_minutes")
        return {person: round(minutes * 60) - (self.start_s - _HISTORY_FROM_S) for person, minutes in rows}

    def look(self) -> None:
        """A day is as far behind as the oldest message that it did not show at the look before."""
        from ingestion import jobs

        before, self._shown, now = self._shown, self.seconds_in_days(), time.monotonic()
        self.step.behind_s.append(max(now - at - before.get(person, 0) for person, at in self.began.copy().items()))
        oldest = jobs.ready(datetime.now(UTC)).filter(claim=None).first()
        self.step.late_s.append((datetime.now(UTC) - oldest.due_at).total_seconds() if oldest else 0)

    def _moved_s(self, time_s: int) -> int:
        return time_s + int((self._today - phones.DAY).total_seconds())

    def _samples(self, seed: int, start_s: int, end_s: int) -> Stream:
        stream = phones.samples(seed, start_s, end_s)
        return replace(stream, time_us=stream.time_us + self._moved_s(0) * US_PER_S)

    def _messages(self, seed: int) -> list[bytes]:
        stream = self._samples(seed, self.start_s, _END_S)
        seconds = range(self._moved_s(self.start_s), self._moved_s(_END_S))
        pieces = (stream.between(at * US_PER_S, (at + 1) * US_PER_S) for at in seconds)
        return [phones.message(piece, number) for number, piece in enumerate(pieces)]


def _cookie(person: int) -> str:
    from django.test import Client

    from accounts.models import User

    client = Client()
    client.force_login(User.objects.get(pk=person))
    return "; ".join(f"{name}={cookie.value}" for name, cookie in client.cookies.items())


async def _run(load: Load, people: list[tuple[int, str]], counts: list[int], seconds: int, pages: int) -> int:
    """The most phones that were held."""
    pushing: list[asyncio.Task[None]] = []
    held, watched = 0, people[: min(pages, counts[0])]
    opening_s = np.linspace(_JOINING_S + 1, _JOINING_S + seconds / 6, len(watched))  # So that the last are well behind.
    watching = [asyncio.create_task(load.watch(person, at)) for (person, _), at in zip(watched, opening_s, strict=True)]
    for count in counts:
        load.step, joining = Step(), people[len(pushing) : count]
        began, cpu_s = time.monotonic(), load.stack.cpu_s() | {"the phones": time.process_time()}
        for number, (person, token) in enumerate(joining):  # Over a few seconds, and evenly within the second.
            at = began + number % _JOINING_S + number / len(joining)
            pushing.append(asyncio.create_task(load.push(person, token, len(pushing) % _PERSONAS, at)))
        while time.monotonic() < began + seconds:
            await asyncio.sleep(_LOOK_EVERY_S)
            await asyncio.to_thread(load.look)
        now_s = load.stack.cpu_s() | {"the phones": time.process_time()}
        _report(load.step, count, {name: now_s[name] - cpu_s[name] for name in cpu_s}, time.monotonic() - began)
        if load.step.shortfalls():
            break
        held = count
    load.stopping = True
    await asyncio.gather(*pushing, *watching)
    return held


def _report(step: Step, count: int, cpu_s: dict[str, float], seconds: float) -> None:
    median, p95, p99, most = np.percentile(step.answers_ms or [np.nan], [50, 95, 99, 100])
    shares = ", ".join(f"{name} {used / seconds:.0%}" for name, used in cpu_s.items() if used / seconds >= 0.005)
    print(f"\n{count} phones for {seconds:.0f} s: {', '.join(step.shortfalls()) or 'held'}")
    print(f"  {len(step.answers_ms):,} messages; errors: {dict(step.errors) or 'none'}")
    print(f"  answered in: median {median:.0f} ms, 95% {p95:.0f} ms, 99% {p99:.0f} ms, slowest {most:.0f} ms")
    if step.open_behind_s:
        print(f"  open days at most {max(step.open_behind_s):.1f} s behind on their page")
    if step.caught_up_s:
        print(f"  a page that was opened had caught up within {max(step.caught_up_s):.1f} s")
    print(f"  other days at most {max(step.behind_s):.0f} s behind; a job waited at most {max(step.late_s):.1f} s")
    print(f"  of one core: {shares}; in all {sum(cpu_s.values()) / seconds:.0%}")
    each = {name: 1000 * used / max(len(step.answers_ms), 1) for name, used in cpu_s.items()}
    parts = ", ".join(f"{name} {each[name]:.2f}" for name in ("live", "web", "worker", "postgres", "proxy"))
    print(f"  CPU a message: {sum(each.values()):.2f} ms in all; {parts}")
    sys.stdout.flush()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--phones", type=int, default=300, help="default: 300; where the ramp begins")
    parser.add_argument("--open", type=int, default=10, help="days that are open in a page; default: 10")
    parser.add_argument("--seconds", type=int, help="default: 600; of each step of the ramp, 300")
    parser.add_argument("--ramp", action="store_true")
    parser.add_argument("--step", type=int, default=50, help="phones added at each step; default: 50")
    parser.add_argument("--steps", type=int, default=8, help="the most steps; default: 8")
    args = parser.parse_args()
    counts = [args.phones + args.step * step for step in range(args.steps if args.ramp else 1)]
    seconds = args.seconds or (300 if args.ramp else 600)
    if not 3 * _LOOK_EVERY_S <= seconds <= 3000 / len(counts):
        parser.error("a run takes from 12 seconds to 50 minutes")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with Stack(production=True) as stack:
        stack.set_up_django()
        from ingestion.models import Job
        from ingestion.stale import ask_for_analysis

        load = Load(stack, (seconds + 2 * _LOOK_EVERY_S) * len(counts))
        held = uvloop.run(_run(load, load.add_people(counts[-1]), counts, seconds, args.open))
        for person in load.acknowledged:
            ask_for_analysis(person)
        eventually(lambda: not Job.objects.filter(failed_at=None).exists(), 300)
        shown = load.seconds_in_days()
        lacking = sum(shown[person] < count for person, count in load.acknowledged.items())
        print(f"\nHeld {held} phones. People whose day lacks an acknowledged second in the end: {lacking}.")
    return int(bool(lacking) or held < counts[0])


if __name__ == "__main__":
    sys.exit(main())
