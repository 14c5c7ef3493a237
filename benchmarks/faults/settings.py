"""The product's settings, with the traps of the fault runs."""

from actidote.settings import *  # noqa: F403
from actidote.settings import ACTIDOTE_JOBS, STORAGES

STORAGES["default"]["BACKEND"] = "benchmarks.faults.traps.TrappedStorage"
ACTIDOTE_JOBS["read"] = "benchmarks.faults.traps"
