"""Results, the jobs that compute them, the model registry and the numerical methods."""

import os

from ingestion.moved import forward

# Before onnxruntime loads, which only this package has it do. Otherwise it keeps a device id and calls its maker.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

MOVED = {
    "activity.features": "features.built_in",
    "activity.forest": "activity.classifier",
    "activity.waveform": "features.waveform",
    "analyse_job": "updating.stale_days_job",
    "evidence_cache": "updating.evidence_cache",
    "expired_parts": "updating.expired_parts",
    "recompute": "updating.ask_again",
    "recompute_job": "updating.everybody_job",
    "refresh": "updating.redo_span",
    "rezone": "updating.rezone",
    "stored_nights": "updating.stored_nights",
    "sweep": "upkeep",
    "upgrade": "updating.upgrade",
}

forward(__name__, MOVED)
