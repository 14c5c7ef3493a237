"""Work that the requests of one event loop hand in at about the same time, done together on one thread."""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Gathering(Generic[Item, Result]):
    """A round begins at most every `every_s`, so an item that comes alone does not wait, and a slow round is shared.

    `work` gives one result for each item. What it raises is raised for each of them.
    """

    def __init__(self, work: Callable[[Sequence[Item]], Sequence[Result]], every_s: float) -> None:
        self._work, self._every_s = work, every_s
        self._thread = ThreadPoolExecutor(1)
        self._turn = asyncio.Lock()
        self._began = -every_s
        self._next: tuple[list[Item], asyncio.Task[Sequence[Result]]] | None = None

    async def do(self, item: Item) -> Result:
        if self._next is None:
            items: list[Item] = []
            self._next = items, asyncio.create_task(self._round(items))
        items, results = self._next
        place = len(items)
        items.append(item)
        return (await asyncio.shield(results))[place]

    async def _round(self, items: list[Item]) -> Sequence[Result]:
        loop = asyncio.get_running_loop()
        async with self._turn:
            await asyncio.sleep(self._began + self._every_s - loop.time())
            self._began, self._next = loop.time(), None
            return await loop.run_in_executor(self._thread, self._work, items)
