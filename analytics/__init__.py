"""Results, the jobs that compute them, the model registry and the numerical methods."""

import os

# Before onnxruntime loads, which only this package has it do. Otherwise it keeps a device id and calls its maker.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
