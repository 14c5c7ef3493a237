"""The database knows what is owed; Celery, or a thread, only runs it."""

import errno
import logging
import sys
import threading
import time
import traceback
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from importlib import import_module

from django.conf import settings
from django.core.cache import cache
from django.db import Error as DatabaseError
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import Case, F, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce, Least
from django.utils import timezone
from django.utils.module_loading import import_string

from accounts.models import User
from ingestion.models import Job
from ingestion.refusals import is_from_s3, storage_refusal

logger = logging.getLogger(__name__)

MOST_TRIES = 4
LEASE = timedelta(seconds=settings.ACTIDOTE_LEASE_S)  # Renewed while the job runs.
_RETRY_AFTER = LEASE / 4
_RESEND_AFTER = LEASE * 3 / 4
_SENT_AHEAD = LEASE / 2  # Two sweeps. What is due later waits in the database, and not in a worker's memory.
_RESENT_A_SWEEP = 200
_WAITING_SINCE = Coalesce("lease_until", "due_at")
_RIVAL_WORKERS = 8  # That may reach for the same job at one moment.
_OUTAGE_ERRNOS = {errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EIO, errno.ESTALE}
_LONGER = {"read": 15, "match": 15, "train": 180, "sweep": 5}  # Times ACTIDOTE_JOB_LIMIT_S.
_REFUSAL, _REFUSAL_KEPT_S = "storage-refusal", 600
OVERRAN = "The work did not end within its time limit. An admin can check the storage, or raise ACTIDOTE_JOB_LIMIT_S."
DIED = "The work stopped its worker each time it was tried, so it was set aside. An admin can look into it."


class LostClaim(Exception):
    """The job was deleted, or taken over by another worker."""


@dataclass(frozen=True)
class Claim:
    job: Job

    @property
    def target(self) -> int:
        return self.job.target

    @property
    def row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, claim=self.job.claim)

    @contextmanager
    def guard(self) -> Iterator[None]:
        """A transaction that opens only while the job is still ours. Every result is written inside one."""
        with transaction.atomic():
            if self.job.person_id:
                lock_person(self.job.person_id)
            if not self.row.update(lease_until=timezone.now() + LEASE):
                raise LostClaim
            yield


def lock_person(person_id: int) -> None:
    """Takes turns at a person's parts and results. It is always the first lock of its transaction."""
    if connection.features.has_select_for_update:  # On SQLite every transaction has the whole database.
        person = User.objects.filter(pk=person_id).values_list("pk")
        list(person.select_for_update(no_key=True))  # Uploads, which only refer to the person, go on.


def enqueue(
    kind: str, target: int, person_id: int | None = None, delay_s: float = 0, if_wanted_s: float | None = None
) -> None:
    """Call in the transaction that makes the work owed. A job that is running will run once more.

    With `if_wanted_s`, `hurry` can shorten the delay to that.
    """
    now = timezone.now()
    due_at = now + timedelta(seconds=delay_s)
    wanted_at = None if if_wanted_s is None else now + timedelta(seconds=if_wanted_s)
    times = {"due_at": due_at, "wanted_at": wanted_at}
    earlier = {
        "due_at": Least(Coalesce("due_at", Value(due_at)), Value(due_at)),
        "wanted_at": wanted_at and Case(When(due_at=None, then=Value(wanted_at)), default="wanted_at"),
    }
    job = Job.objects.filter(kind=kind, target=target)
    if not (
        job.filter(failed_at=None).update(**earlier)
        or job.exclude(failed_at=None).update(**times, failed_at=None, error="", tries=0)
    ):
        fresh = Job(kind=kind, target=target, person_id=person_id, **times)
        Job.objects.bulk_create([fresh], update_conflicts=True, unique_fields=["kind", "target"], update_fields=times)
    transaction.on_commit(lambda: _dispatch(kind, target, delay_s))


def hurry(job: Job) -> None:
    """Somebody waits for its result, which equal `due_at` and `wanted_at` then say. Mostly they do already."""
    now = timezone.now()
    if not (job.due_at and job.wanted_at) or job.due_at == job.wanted_at:
        return
    due_at = min(job.due_at, max(job.wanted_at, now))
    if Job.objects.filter(pk=job.pk, due_at=job.due_at).update(due_at=due_at, wanted_at=due_at) and due_at < job.due_at:
        transaction.on_commit(lambda: _dispatch(job.kind, job.target, (due_at - now).total_seconds()))


def due_within(kind: str, targets: Collection[int], delay_s: float) -> set[int]:
    """Those for which a run that has not yet begun is due in time, and so will see all that is committed."""
    by = timezone.now() + timedelta(seconds=delay_s)
    due = Job.objects.filter(kind=kind, target__in=targets, due_at__lte=by, failed_at=None)
    return set(due.values_list("target", flat=True))


def is_due_within(kind: str, target: int, delay_s: float) -> bool:
    return bool(due_within(kind, [target], delay_s))


def ready(now: datetime) -> QuerySet[Job]:
    """Jobs that are due, and those whose worker has died; the longest waiting first."""
    waiting, abandoned = Q(claim=None, due_at__lte=now), Q(lease_until__lt=now)
    return Job.objects.filter(waiting | abandoned, failed_at=None).order_by(_WAITING_SINCE)


def resend() -> None:
    """Hands the runner whatever a dead worker or a lost broker left, and what was put off until about now."""
    now, sent = timezone.now(), []
    late = ready(now - _RETRY_AFTER / 2).filter(Q(sent_at=None) | Q(sent_at__lt=now - _RESEND_AFTER))
    near = Job.objects.filter(claim=None, sent_at=None, failed_at=None, due_at__lte=now + _SENT_AHEAD)
    for job in (late | near.exclude(wanted_at=None))[:_RESENT_A_SWEEP]:
        due_at = job.lease_until or job.due_at or now
        if not _dispatch(job.kind, job.target, max((due_at - now).total_seconds(), 0)):
            break
        sent.append(job.pk)
    Job.objects.filter(pk__in=sent).update(sent_at=now)


def time_limit_s(kind: str) -> float:
    return float(settings.ACTIDOTE_JOB_LIMIT_S * _LONGER.get(kind, 1))


def run(kind: str, target: int, abandon: Callable[[], None] | None = None) -> bool:
    """Runs the job if it is ready and nobody else has it, and says whether it did.

    At its time limit it loses its claim and that try, and another thread calls `abandon` to free the runner.
    """
    now, mine = timezone.now(), uuid.uuid4()
    claimed = ready(now).filter(kind=kind, target=target)
    if not claimed.update(claim=mine, lease_until=now + LEASE, due_at=None, sent_at=None, tries=F("tries") + 1):
        return False
    job = Job.objects.filter(kind=kind, target=target, claim=mine).first()
    if job is None:
        return False
    claim = Claim(job)
    try:
        if job.tries > MOST_TRIES:
            logger.error("Job %s %s stopped its worker %s times, and is set aside.", kind, target, MOST_TRIES)
            _give_up(claim, DIED)
            return True
        with _heartbeat(claim, abandon):
            import_module(settings.ACTIDOTE_JOBS[kind]).run(claim)
        if not claim.row.filter(due_at=None).delete()[0]:
            _release(claim, tries=0)
    except LostClaim:
        pass
    except Exception as error:
        _after_error(claim, error)
    return True


def run_most_urgent(kind: str, abandon: Callable[[], None] | None = None) -> bool:
    """Runs one ready job: one that somebody waits for, as `hurry` notes, or else the longest waiting."""
    hurried_first = Case(When(due_at=F("wanted_at"), then=0), default=1)
    jobs = ready(timezone.now()).filter(kind=kind).order_by(hurried_first, _WAITING_SINCE)
    return any(run(kind, target, abandon) for target in jobs.values_list("target", flat=True)[:_RIVAL_WORKERS])


def run_all() -> None:
    """Works off all that is owed, now and in this thread, without waiting for what is due later."""
    while job := Job.objects.filter(failed_at=None, claim=None).order_by("due_at").first():
        if job.error and not job.tries:
            raise RuntimeError(job.error)
        Job.objects.filter(pk=job.pk).update(due_at=timezone.now())
        run(job.kind, job.target)


def is_outage(error: BaseException) -> bool:
    """Whether the database or the storage failed, and not the work: that costs a job no try."""
    return (
        isinstance(error, OperationalError | InterfaceError | ConnectionError)
        or (isinstance(error, OSError) and error.errno in _OUTAGE_ERRNOS)
        or is_from_s3(error)
    )


def log_failure(what: str, error: BaseException) -> str:
    """Logs where it failed, but not the message, which can quote samples. Returns a reason for the person."""
    if refusal := storage_refusal(error):
        logger.error("%s failed. %s", what, refusal)
        with suppress(DatabaseError):
            cache.set(_REFUSAL, refusal, _REFUSAL_KEPT_S)
        return refusal
    frames = traceback.format_tb(error.__traceback__, -1 if is_outage(error) else None)  # An outage fails every call.
    logger.error("%s failed with %s\n%s", what, type(error).__name__, "".join(frames).rstrip())
    return f"Something went wrong on our side ({type(error).__name__}). Try it again, or tell your admin."


def recent_refusal() -> str:
    """Why the storage refused some process lately, if it did."""
    return str(cache.get(_REFUSAL, ""))


@contextmanager
def logged(what: str) -> Iterator[None]:
    """For work that is tried again anyway. It replaces a connection that broke, and logs a failure."""
    try:
        yield
    except Exception as error:
        log_failure(what, error)
        if not connection.in_atomic_block:
            connection.close_if_unusable_or_obsolete()


def _after_error(claim: Claim, error: Exception) -> None:
    job = claim.job
    if not connection.in_atomic_block:
        connection.close_if_unusable_or_obsolete()
    with suppress(DatabaseError, LostClaim):  # Then the lease runs out, and the sweep finds the job.
        if not claim.row.exists():
            return
        reason = log_failure(f"Job {job.kind} {job.target}", error)
        if is_outage(error):
            waiting = storage_refusal(error) or f"Waiting for the storage or the database ({type(error).__name__})."
            _release(claim, tries=job.tries - 1, error=waiting, wait=_RETRY_AFTER)
        else:
            _lose_a_try(claim, reason)


def _after_overrun(claim: Claim, thread_id: int) -> None:
    frame = sys._current_frames().get(thread_id)
    where = "".join(traceback.format_stack(frame)).rstrip() if frame else ""
    logger.error("Job %s %s passed its time limit at\n%s", claim.job.kind, claim.target, where)
    with suppress(DatabaseError, LostClaim):  # Then the lease runs out, and the sweep finds the job.
        _lose_a_try(claim, OVERRAN)


def _lose_a_try(claim: Claim, reason: str) -> None:
    if claim.job.tries < MOST_TRIES:
        _release(claim, tries=claim.job.tries, error=reason, wait=_RETRY_AFTER)
    else:
        _give_up(claim, reason)


def _release(claim: Claim, tries: int, error: str = "", wait: timedelta | None = None) -> None:
    now = timezone.now()
    due_at = now + wait if wait else claim.row.values_list("due_at", flat=True).first()
    changes = {"due_at": due_at, "wanted_at": None} if wait else {"created_at": now}
    if due_at and claim.row.update(claim=None, lease_until=None, sent_at=None, tries=tries, error=error, **changes):
        _dispatch(claim.job.kind, claim.target, max((due_at - now).total_seconds(), 0))


def _give_up(claim: Claim, reason: str) -> None:
    with claim.guard():
        import_module(settings.ACTIDOTE_JOBS[claim.job.kind]).give_up(claim.target, reason)
        claim.row.update(claim=None, lease_until=None, due_at=None, failed_at=timezone.now(), error=reason)


def _dispatch(kind: str, target: int, delay_s: float) -> bool:
    try:
        if delay_s <= _SENT_AHEAD.total_seconds():
            import_string(settings.ACTIDOTE_DISPATCH)(kind, target, delay_s)
    except Exception as error:
        logger.warning("The broker took no job (%s); the sweep will send it again.", type(error).__name__)
        return False
    return True


@contextmanager
def _heartbeat(claim: Claim, abandon: Callable[[], None] | None) -> Iterator[None]:
    finished, worker = threading.Event(), threading.get_ident()
    ends = time.monotonic() + time_limit_s(claim.job.kind)

    def renew() -> None:
        while not finished.wait(min(LEASE.total_seconds() / 4, ends - time.monotonic())):
            if time.monotonic() >= ends:
                try:
                    return _after_overrun(claim, worker)
                finally:
                    connection.close()
                    if abandon and not finished.is_set():
                        abandon()
            with suppress(DatabaseError):
                claim.row.update(lease_until=timezone.now() + LEASE)
            connection.close()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
