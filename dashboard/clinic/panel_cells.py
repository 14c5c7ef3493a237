"""The figures in a row of the panel, as HTML: for hundreds of rows a template is too slow.

Nothing that anybody typed belongs here. Names are left to the template, which escapes them.
"""

from django.utils.safestring import SafeString

from accounts.models import User
from dashboard import labels, units
from dashboard.clinic.alerts import RECENT_DAYS, recent_span
from dashboard.clinic.standing import EARLIER_WEEKS, Standing
from dashboard.dates import from_to

_HEIGHT, _WEEK_WIDTH, _DAY_WIDTH = 30, 21, 8
_WIDTH = EARLIER_WEEKS * _WEEK_WIDTH + RECENT_DAYS * _DAY_WIDTH
_LEAST_MINUTES = 10  # Or a minute a day would fill the picture.


def cells(standing: Standing) -> SafeString:
    if standing.newer_version:
        return SafeString(f'<td colspan="3"></td><td data-label="Last contact">{standing.last_contact}</td>')
    so_far = standing.so_far
    today = f"{units.minutes(so_far.active_minutes(standing.person.scale))} active today" if so_far else ""
    return SafeString(
        f'<td data-label="Valid days"><span class="nowrap"><strong>{standing.recent.days}</strong> of {RECENT_DAYS}'
        f'<span class="sub">{from_to(*recent_span(standing.today), year=False)}</span></span></td>'
        f'<td data-label="Goal"><div>{_goal(standing)}</div></td>'
        f'<td data-label="Trend"><div>{_trend(standing)}</div></td>'
        f'<td data-label="Last contact"><div>{standing.last_contact}<span class="sub">{today}</span></div></td>'
    )


def _goal(standing: Standing) -> str:
    progress = standing.progress
    reached = ' <span class="reached">reached</span>' * progress.met
    bar = f'<progress value="{progress.fraction:.2f}" aria-hidden="true"></progress>' * bool(progress.days_with_data)
    dates = f"{progress.dates}{', so far' * progress.under_way}"
    return (
        f'<span class="sub">{dates}</span><strong>{progress.text}</strong>{reached}{bar}'
        f'<span class="sub">{_minutes(standing)}</span>{_week_before(standing)}'
    )


def _week_before(standing: Standing) -> str:
    before = standing.week_before
    if before is None or not before.days_with_data:
        return ""
    return f'<span class="sub">{before.dates}: {"reached" if before.met else before.text}</span>'


def _minutes(standing: Standing) -> str:
    scale, days = standing.person.scale, standing.week_days
    if not standing.progress.days_with_data:
        return labels.SCALES[scale]
    if scale == User.Scale.SCI:
        return f"{units.minutes(standing.progress.active_minutes)} moderate or more, {labels.SCALES[scale]}"
    moderate, vigorous = sum(day.moderate_minutes for day in days), sum(day.vigorous_minutes for day in days)
    twice = " (counts twice)" * bool(round(standing.progress.doubled_minutes))
    return f"{round(moderate)} moderate + {round(vigorous)} vigorous{twice}, {labels.SCALES[scale]}"


def _trend(standing: Standing) -> str:
    """Active minutes: a wide bar for each earlier week's mean valid day, and a narrow one for each recent day."""
    bars = [("earlier", n * _WEEK_WIDTH, _WEEK_WIDTH, week.active_minutes) for n, week in standing.weeks.items()]
    for day in standing.recent_days:
        x = _WIDTH - (standing.today - day.date).days * _DAY_WIDTH
        if day.worn_minutes:
            bars.append(("recent" if day.valid else "brief", x, _DAY_WIDTH, day.active_minutes(standing.person.scale)))
    if not bars:
        return '<span class="muted">No data</span>'
    per_minute = (_HEIGHT - 1) / max(_LEAST_MINUTES, *[bar[3] for bar in bars])
    paths = {"ground": f"M0 {_HEIGHT}h{_WIDTH}v1H0", "brief": "", "earlier": "", "recent": ""}
    for kind, x, width, minutes in bars:
        paths[kind] += f"M{x + 1} {_HEIGHT}v-{1 + round(minutes * per_minute)}h{width - 2}V{_HEIGHT}"
    drawn = "".join(f'<path class="{kind}" d="{path}"/>' for kind, path in paths.items() if path)
    words = "No recent valid day"
    if standing.recent.days:
        comparable = standing.earlier.days > 0 and not standing.measured_differently
        before = f", was {units.number(standing.earlier.active_minutes)}" * comparable
        words = f"{units.number(standing.recent.active_minutes)} min a day{before}"
    box = f"0 0 {_WIDTH} {_HEIGHT + 1}"
    return f'<svg class="spark" viewBox="{box}" aria-hidden="true">{drawn}</svg><span class="sub">{words}</span>'
