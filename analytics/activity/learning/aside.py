"""The recordings that are kept from learning, and from every choice of feature and rule, to be judged on."""

from analytics.activity.learning.clips import Clip
from analytics.activity.learning.corpus import NEVER_LEARNED

# Whole sources, each with its own people and device.
SOURCES = ("car_c1", "metro", "interview")
_WISDM = (1603, 1609, 1615, 1621, 1627, 1633, 1643, 1649)
# Where an activity has too few sources for that: whole people, or whole surfaces.
GROUPS = (
    *("c05", "c10", "c13", "Concrete", "Carpet", "power_assist/p3", "rollator/tile"),
    *(f"{source}{person}" for source in ("w", "wisdm_walk/") for person in _WISDM),
    *("sports/p5", "barbell/C", "nurses/7A", "nurses/7E"),
)


def groups(sources_and_groups: set[tuple[str, str]], one_in: int) -> set[str]:
    """Of recordings that are not known here, one person in `one_in` is put aside."""
    known = {group for source, group in sources_and_groups if source in SOURCES or group in GROUPS}
    return known or {group for _, group in sorted(sources_and_groups)[::one_in]}


def split(clips: list[Clip], one_in: int) -> tuple[list[Clip], list[Clip]]:
    """Those to learn from, and those put aside."""
    out = groups({(clip.source, clip.group) for clip in clips}, one_in)
    out |= {clip.group for clip in clips if clip.kind in NEVER_LEARNED}
    return [clip for clip in clips if clip.group not in out], [clip for clip in clips if clip.group in out]
