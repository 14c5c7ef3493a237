"""Names of time zones."""

from functools import cache
from zoneinfo import available_timezones


@cache
def _by_lower_case() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() if name not in ("localtime", "Factory")}


def zone_name(text: str) -> str | None:
    """The zone's own spelling, or None if there is no such zone."""
    return _by_lower_case().get(text.strip().lower().replace(" ", "_"))


def zone_names() -> list[str]:
    return sorted(_by_lower_case().values())
