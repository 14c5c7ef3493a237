"""Wording that several readers share."""

NO_START = "The file counts time from zero and does not say when the recording began, so it needs a start time."
GIVEN_START = "the start that was given"
COUNTS = (
    "The file holds activity counts for each epoch, not raw acceleration. In ActiLife, export the raw data to CSV, or "
    "choose the .gt3x file itself."
)


def rows_were(count: int) -> str:
    return "1 row was" if count == 1 else f"{count:,} rows were"


def quoted(cell: str) -> str:
    """A cell of someone's file, short and printable, for a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in cell[:40])
    return f"'{shown}{'...' if len(cell) > 40 else ''}'"
