"""What was found in one hour of one sensor. It is stored beside the samples, which stay as they came."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, Self

FORMAT_VERSION = 1
HOUR_S = 3600

Fault = Literal["rate", "frozen", "stale", "stuck", "copied", "garbage", "clipped", "held"]
Span = tuple[int, int]


@dataclass(frozen=True)
class Findings:
    """Times are on the sensor's own clock, once packets have been spread.

    `rest_g` is the length of gravity in the `rest_s` seconds of rest. Each of `poses` is x, y and z in g, and the
    number of still windows that it is the mean of. `trace` has a byte of movement or heart rate for each second of
    the hour, 0 where there is none to go by; it is stored apart from the rest.
    """

    first_us: int
    last_us: int
    faults: dict[Fault, list[Span]] = field(default_factory=dict)
    spread: int = 0
    rest_g: float = 0
    rest_s: int = 0
    poses: list[list[float]] = field(default_factory=list)
    trace: bytes = b""

    def as_json(self) -> dict[str, Any]:
        return {"version": FORMAT_VERSION} | {name: value for name, value in vars(self).items() if name != "trace"}

    @classmethod
    def from_json(cls, stored: dict[str, Any], trace: bytes = b"") -> Self:
        known = of_this_release(stored, "findings")
        faults = {fault: [tuple(span) for span in spans] for fault, spans in known.pop("faults").items()}
        return cls(**known, faults=faults, trace=trace)


def of_this_release(stored: dict[str, Any], what: str) -> dict[str, Any]:
    """The stored fields without their version."""
    if (version := stored.get("version", FORMAT_VERSION)) > FORMAT_VERSION:
        raise ValueError(f"{what} of format {version} need a newer ActiDote")
    return {name: value for name, value in stored.items() if name != "version"}


def united(spans: Iterable[Span], across_s: int = 0) -> list[Span]:
    """Sorted, with those that touch, or lie no more than `across_s` apart, as one."""
    found: list[Span] = []
    for start_s, end_s in sorted(spans):
        if found and start_s <= found[-1][1] + across_s:
            found[-1] = found[-1][0], max(found[-1][1], end_s)
        else:
            found.append((start_s, end_s))
    return found


def within(spans: Iterable[Span], start_s: int, end_s: int) -> list[Span]:
    return [(max(first, start_s), min(last, end_s)) for first, last in spans if first < end_s and start_s < last]


def changed(before: Iterable[Span], after: Iterable[Span]) -> list[Span]:
    """The seconds that lie in one and not in the other."""
    edges = sorted(edge for spans in (before, after) for span in united(spans) for edge in span)
    return [(start_s, end_s) for start_s, end_s in zip(edges[::2], edges[1::2], strict=True) if start_s < end_s]


def seconds_in(spans: Iterable[Span]) -> int:
    return sum(end_s - start_s for start_s, end_s in united(spans))
