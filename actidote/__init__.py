"""Settings, URLs, the Celery app, the command line and the demo."""

import os

# Before NumPy loads: the arrays are small, and idle BLAS threads spin and double the CPU time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # As in `analytics`, but before anything else that a service loads.
