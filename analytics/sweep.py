"""What is done every few seconds, whatever else happens."""

from analytics import evidence_cache
from ingestion import files, jobs, retention, staging


def sweep() -> None:
    jobs.resend()
    staging.close_silent()
    evidence_cache.forget_old()
    retention.expire_samples()
    files.empty_trash()
