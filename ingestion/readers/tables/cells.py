"""From a table's batches of cells to blocks of samples."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ingestion.readers.common import notes
from ingestion.readers.common.arrays import NO_TIME
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import Stream
from ingestion.readers.tables import numbers
from ingestion.readers.tables.layout import Channel

Batch = Mapping[int, pa.Array]
MAX_IDLE_ROWS = 5_000_000
MAX_UNTIMED_ROWS = 200_000
NO_ROWS = "The table has a header and no rows. Check that the sensor was recording, and export again."


def blocks(
    batches: Iterable[Batch],
    times_us: Callable[[Batch], NDArray[np.int64]],
    channels: list[Channel],
    mark: str,
    warnings: list[str],
) -> Iterator[Stream]:
    untimed = idle = used = 0
    for batch in batches:
        time_us = times_us(batch)
        timed = time_us != NO_TIME
        values = [_values(channel, batch, mark) for channel in channels]
        written = [np.logical_or.reduce([~np.isnan(axis) for axis in part.T]) for part in values]
        any_written = np.logical_or.reduce(written)
        untimed += int(np.count_nonzero(any_written & ~timed))
        for channel, part, own in zip(channels, values, written, strict=True):
            # Sensors with different rates share a table by leaving cells empty, which is no fault.
            keep = timed & (own if channel.sensor == "heart_rate" else own | ~any_written)
            yield (
                Stream(channel.sensor, time_us, part)
                if keep.all()
                else Stream(channel.sensor, time_us[keep], part[keep])
            )
        used += int(np.count_nonzero(timed))
        idle += int(np.count_nonzero(~timed))
        if idle > max(MAX_IDLE_ROWS, used) or untimed > max(MAX_UNTIMED_ROWS, used):
            raise BadInput("Most rows have no time that can be read, so the file is damaged. Export it again.")
    if untimed:
        warnings.append(
            f"{notes.rows_were(untimed)} left out for a time that is missing, unreadable or far from the rest."
        )


def _values(channel: Channel, batch: Batch, mark: str) -> NDArray[np.float32]:
    values = np.empty((len(batch[channel.columns[0]]), len(channel.columns)), np.float32)
    for axis in range(len(channel.columns)):
        values[:, axis] = _axis(channel, axis, batch, mark)
    return values


def _axis(channel: Channel, axis: int, batch: Batch, mark: str) -> NDArray[np.float64]:
    """Text that is no number gives infinity, which the checks count and drop."""
    values = numbers.floats(batch[channel.columns[axis]], mark, junk=np.inf)
    if channel.factors[axis] != 1 or channel.zero:
        values = (values - channel.zero) * channel.factors[axis]
    return values + _axis(channel.plus, axis, batch, mark) if channel.plus else values
