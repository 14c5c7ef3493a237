"""Tells a caller how far a long job is. What the caller raises passes through, which is how a job is cancelled."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

Callback = Callable[[float, str], object]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Progress:
    """A stretch of the whole job, from `start` to `end`."""

    callback: Callback | None = None
    start: float = 0.0
    end: float = 1.0
    text: str = ""

    def tell(self) -> None:
        if self.callback:
            self.callback(round(self.start, 4), self.text)

    def within(self, start: float, end: float, text: str = "") -> "Progress":
        width = self.end - self.start
        return replace(self, start=self.start + start * width, end=self.start + end * width, text=text or self.text)

    def over(self, items: Sequence[Item]) -> Iterator[tuple[Item, "Progress"]]:
        """Each item with its share, which is told as it begins."""
        for index, item in enumerate(items):
            share = self.within(index / len(items), (index + 1) / len(items))
            share.tell()
            yield item, share
