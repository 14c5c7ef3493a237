"""The built-in classifiers: small neural networks, run from ONNX files, which hold no code."""

import hashlib
from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from analytics.activity.card import FOLDER
from analytics.features.built_in import features
from analytics.signal.grid import Grid
from analytics.timeline.seconds import Activity

CLASSES = {
    "chair": (Activity.REST, Activity.PUSHED, Activity.PROPULSION, Activity.VEHICLE),
    "wrist": (Activity.REST, Activity.DESK_WORK, Activity.ARM_ACTIVITY, Activity.PROPULSION, Activity.WALKING),
}


def classifier_name(placement: str, version: str) -> str:
    return f"builtin_{placement}_{version}"


class Classifier:
    def __init__(self, placement: str, onnx_bytes: bytes) -> None:
        import onnxruntime  # Slow to import, and most processes never classify.

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_EXTENDED
        self.placement = placement
        self.version = hashlib.sha256(onnx_bytes).hexdigest()[:8]
        self._session = onnxruntime.InferenceSession(onnx_bytes, options, providers=["CPUExecutionProvider"])

    def votes(self, grid: Grid) -> NDArray[np.uint8]:
        """Per cent for each of the placement's `CLASSES`, as (class, second); zero where nothing was recorded."""
        votes = np.zeros((len(CLASSES[self.placement]), len(grid.covered)), np.uint8)
        if grid.covered.any():
            rows = features(self.placement, grid)[grid.covered]
            shares = self._session.run(["probabilities"], {"features": rows})[0]
            votes[:, grid.covered] = np.rint(shares.T * 100)
        return votes


@cache
def builtin_classifier(placement: str) -> Classifier:
    return Classifier(placement, (FOLDER / f"{placement}.onnx").read_bytes())


Classifiers = Mapping[str, Classifier]

Forest, Forests, builtin_forest, forest_name = Classifier, Classifiers, builtin_classifier, classifier_name  # Released.
