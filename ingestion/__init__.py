"""The upload API, recordings, sample storage and the job queue."""
