"""The figures in a row of the panel, as HTML: for hundreds of rows a template is too slow.

Nothing that anybody typed belongs here. Names are left to the template, which escapes them.
"""

from django.utils.safestring import SafeString

from accounts.models import User
from dashboard import labels, units
from dashboard.clinic.alerts import EARLIER_DAYS, RECENT_DAYS
from dashboard.clinic.standing import SPAN_DAYS, Standing

_HEIGHT, _STEP = 30, 4
_LEAST_MINUTES = 10  # Or a minute a day would fill the picture.
_BARS = [[f"M{_STEP * x + 2} {_HEIGHT}v-{y + 1}" for y in range(_HEIGHT)] for x in range(SPAN_DAYS)]


def cells(standing: Standing) -> SafeString:
    so_far = standing.so_far
    today = f"{units.minutes(so_far.active_minutes(standing.person.scale))} active today" if so_far else ""
    return SafeString(
        f'<td data-label="Valid days"><span class="nowrap"><strong>{standing.recent.days}</strong> of {RECENT_DAYS}'
        f'</span></td><td data-label="Goal"><div>{_goal(standing)}</div></td>'
        f'<td data-label="Trend"><div>{_trend(standing)}</div></td>'
        f'<td data-label="Last contact"><div>{standing.last_contact}<span class="sub">{today}</span></div></td>'
    )


def _goal(standing: Standing) -> str:
    progress = standing.progress
    reached = ' <span class="reached">reached</span>' * progress.met
    bar = f'<progress value="{progress.fraction:.2f}" aria-hidden="true"></progress>' * bool(progress.days_with_data)
    return f'<strong>{progress.text}</strong>{reached}{bar}<span class="sub">{_minutes(standing)}</span>'


def _minutes(standing: Standing) -> str:
    scale, days = standing.person.scale, standing.recent_days
    if not standing.progress.days_with_data:
        return labels.SCALES[scale]
    if scale == User.Scale.SCI:
        return f"{units.minutes(standing.progress.active_minutes)} moderate or more, {labels.SCALES[scale]}"
    moderate, vigorous = sum(day.moderate_minutes for day in days), sum(day.vigorous_minutes for day in days)
    twice = " (counts twice)" * bool(round(standing.progress.doubled_minutes))
    return f"{round(moderate)} moderate + {round(vigorous)} vigorous{twice}, {labels.SCALES[scale]}"


def _trend(standing: Standing) -> str:
    """A bar of active minutes for each day, and the means in words."""
    if not standing.points:
        return '<span class="muted">No data</span>'
    per_minute = (_HEIGHT - 1) / max(_LEAST_MINUTES, *[point[2] for point in standing.points])
    paths = {"ground": f"M0 {_HEIGHT}.5h{_STEP * SPAN_DAYS}", "brief": "", "earlier": "", "recent": ""}
    for place, valid, minutes, _ in standing.points:
        kind = "brief" if not valid else "recent" if place >= EARLIER_DAYS else "earlier"
        paths[kind] += _BARS[place][round(minutes * per_minute)]
    drawn = "".join(f'<path class="{kind}" d="{path}"/>' for kind, path in paths.items() if path)
    words = "No recent valid day"
    if standing.recent.days:
        before = f", was {units.number(standing.earlier.active_minutes)}" * bool(standing.earlier.days)
        words = f"{units.number(standing.recent.active_minutes)} min a day{before}"
    box = f"0 0 {_STEP * SPAN_DAYS} {_HEIGHT + 1}"
    return f'<svg class="spark" viewBox="{box}" aria-hidden="true">{drawn}</svg><span class="sub">{words}</span>'
