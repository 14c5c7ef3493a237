"""Running the stage of `ingestion.faults` over stored parts, and keeping what it finds beside them."""

from collections.abc import Callable, Sequence
from datetime import timedelta

from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone

from ingestion import jobs
from ingestion.faults.findings import Findings, Span, changed, seconds_in, within
from ingestion.faults.judging import margin_s
from ingestion.faults.offsets import FARTHEST_S
from ingestion.faults.repairs import Repairs
from ingestion.faults.series import Series
from ingestion.faults.settling import CLOCK_ORDER, clock_rank, settled
from ingestion.models import Part, Recording, StaleSpan
from ingestion.parts import series_of, spans_of, touching
from ingestion.readers.streams import US_PER_S
from ingestion.samples import HOUR_S, UNUSED
from ingestion.stale import ask_for_analysis, record_stale

SILENCE = timedelta(minutes=2)  # Sensor Logger has no end marker, and a session may never be finished.
_DAY_AROUND_S = 28 * HOUR_S  # A stale second can have its whole day worked out again.
_DESCRIBED = ("first_us", "last_us", "faulty_s")


def repair_owed(claim: jobs.Claim) -> None:
    """Judges the parts that the days about to be worked out rest on, and settles the recordings that have ended."""
    stale = StaleSpan.objects.filter(person_id=claim.target, error="").aggregate(a=Min("start_s"), b=Max("end_s"))
    if stale["a"] is not None:
        near = touching(stale["a"] - _DAY_AROUND_S, stale["b"] + _DAY_AROUND_S)
        for pk in set(_unjudged(Part.objects.filter(near, person_id=claim.target)).values_list("recording", flat=True)):
            _contained(_judge, claim, pk)
    owed = unsettled().filter(person_id=claim.target).order_by("placement", "pk").values_list("pk", flat=True)
    while next_pk := owed.first():
        if not _contained(_settle, claim, next_pk):
            Recording.objects.filter(pk=next_pk).update(settled=True)


def unsettled() -> QuerySet[Recording]:
    """A recording that still grows is left alone, or each new minute would change all those before it."""
    has_ended = Q(state=Recording.State.DONE) | Q(state=Recording.State.OPEN, received_at__lt=timezone.now() - SILENCE)
    return Recording.objects.filter(has_ended, settled=False)


def _unjudged(parts: QuerySet[Part]) -> QuerySet[Part]:
    return parts.filter(judged=False).exclude(path="").exclude(placement=UNUSED)


def _contained(work: Callable[[jobs.Claim, int], None], claim: jobs.Claim, pk: int) -> bool:
    """A damaged part must not hold up the person's other days. Its own day fails in turn, and gives the reason."""
    try:
        work(claim, pk)
    except Exception as error:
        if isinstance(error, jobs.LostClaim) or jobs.is_outage(error):
            raise
        jobs.log_failure(f"Judging recording {pk}", error)
        return False
    return True


def _judge(claim: jobs.Claim, pk: int) -> None:
    parts = Part.objects.filter(recording=pk).exclude(placement=UNUSED)
    since_s = _unjudged(parts).aggregate(first=Min("hour_s"))["first"]
    if since_s is None:
        return
    judged = [
        (series, part)
        for series, own in series_of(parts.filter(hour_s__gte=since_s - HOUR_S))
        for part in _judged(series, own)
    ]
    with claim.guard():
        recording, stale = Recording.objects.filter(pk=pk).first(), []
        if recording is None:
            return
        for series, part in judged:
            series.repairs, found = Repairs.from_json(recording.repairs), series.findings(part.hour_s)
            former = Findings.from_json(part.findings) if part.findings else None
            _describe(part, series)
            stale += changed(series.left_out(former) if former else [], series.left_out(found))
            stale += spans_of([part]) if found.spread and not former else []
            Part.objects.filter(pk=part.pk, path=part.path).update(
                judged=True, findings=found.as_json(), trace=found.trace, **{f: getattr(part, f) for f in _DESCRIBED}
            )
        record_stale(recording.person_id, stale)
        if recording.settled:
            Recording.objects.filter(pk=pk).update(settled=False)


def _judged(series: Series, parts: dict[int, Part]) -> list[Part]:
    """Judges the hours that are owed it, and each next one for as long as a fault's end has changed."""
    done = []
    for hour_s, part in sorted(parts.items()):
        if part.path and hour_s not in series.found:
            former = Findings.from_json(part.findings) if part.findings else None
            ends = (_at_end(series, hour_s, each) for each in (former, series.findings(hour_s)))
            if next(ends) != next(ends) and (following := parts.get(hour_s + HOUR_S)) and following.path:
                series.found.pop(following.hour_s, None)
            done.append(part)
    return done


def _at_end(series: Series, hour_s: int, found: Findings | None) -> dict[str, list[Span]]:
    last = hour_s + HOUR_S - margin_s(series.sensor), hour_s + HOUR_S
    return {fault: own for fault, spans in (found.faults if found else {}).items() if (own := within(spans, *last))}


def _describe(part: Part, series: Series) -> None:
    part.first_us, part.last_us = series.extent_us(part.hour_s)
    part.faulty_s = seconds_in(series.left_out(series.findings(part.hour_s)))


def _settle(claim: jobs.Claim, pk: int) -> None:
    _judge(claim, pk)
    recording = Recording.objects.filter(pk=pk).first()
    if recording is None:
        return
    former = repairs = Repairs.from_json(recording.repairs)
    motion = _accelerometers(recording.person_id)
    paths = set(recording.parts.values_list("path", flat=True))
    if "" not in paths and (reach := _reach(recording)):  # Results that have outlived their samples stay put.
        own = [series for series, _ in series_of(motion.filter(recording=pk), traces=True)]
        before = CLOCK_ORDER[: clock_rank([series.placement for series in own])]
        others = motion.filter(reach, placement__in=before).exclude(recording=pk)
        repairs = settled(own, [series for series, _ in series_of(others, traces=True)], former)
    with claim.guard():
        now = Recording.objects.filter(pk=pk, placement=recording.placement).first()
        if now and now.repairs == recording.repairs and paths == set(now.parts.values_list("path", flat=True)):
            Recording.objects.filter(pk=pk).update(settled=True)
            if repairs != former:
                apply_repairs(now, repairs)
            unsettle_followers(now)


def apply_repairs(recording: Recording, repairs: Repairs) -> None:
    """Call in a transaction that has locked the person. No sample is touched."""
    former, recording.repairs = Repairs.from_json(recording.repairs), repairs.as_json()
    recording.save(update_fields=["repairs"])
    if (former.clock, former.calibration, former.undone) == (repairs.clock, repairs.calibration, repairs.undone):
        return
    stale = []
    for series, own in series_of(recording.parts.exclude(placement=UNUSED)):
        parts = [part for hour_s, part in own.items() if hour_s in series.hours]
        stale += spans_of(parts)
        for part in parts:
            _describe(part, series)
        stale += spans_of(parts)
        Part.objects.bulk_update(parts, _DESCRIBED, batch_size=200)
    record_stale(recording.person_id, stale)


def unsettle_followers(recording: Recording) -> None:
    """Call when a recording has changed, or before it goes: the clocks that may be matched to it are looked at anew."""
    motion = _accelerometers(recording.person_id)
    own: Sequence[str] = list(motion.filter(recording=recording).values_list("placement", flat=True).distinct())
    after = CLOCK_ORDER[clock_rank(own) + 1 :]
    if not (own and after and (reach := _reach(recording))):
        return
    ahead = motion.filter(placement__in=set(CLOCK_ORDER) - set(after)).filter(reach).values("recording")
    followers = Recording.objects.filter(pk__in=motion.filter(reach, placement__in=after).values("recording"))
    followers.exclude(pk__in=ahead).exclude(pk=recording.pk).update(settled=False)


def forget_settling(recording: Recording) -> None:
    """Call before its parts are replaced or given another placement, and save it afterwards."""
    unsettle_followers(recording)
    ask_for_analysis(recording.person_id)
    recording.settled = False


def _accelerometers(person_id: int) -> QuerySet[Part]:
    return Part.objects.filter(person_id=person_id, sensor="acceleration", placement__in=CLOCK_ORDER)


def _reach(recording: Recording) -> Q | None:
    """The parts that could be matched with this recording, wherever an offset has put either."""
    span = recording.parts.aggregate(first=Min("first_us"), last=Max("last_us"))
    if span["first"] is None:
        return None
    return touching(span["first"] // US_PER_S - 2 * FARTHEST_S, span["last"] // US_PER_S + 2 * FARTHEST_S)
