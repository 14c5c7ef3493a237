"""Fitting a forest, and writing it as ONNX."""

import numpy as np
from skl2onnx import to_onnx
from skl2onnx.common.data_types import FloatTensorType
from sklearn.ensemble import RandomForestClassifier

from analytics.activity.learning.corpus import Corpus

SETTINGS = {
    "chair": {"n_estimators": 36, "max_leaf_nodes": 220, "max_samples": 12_000},
    "wrist": {"n_estimators": 44, "max_leaf_nodes": 400, "max_samples": 14_000},
}
_UNUSED = ("nodes_hitrates", "nodes_missing_value_tracks_true")


def fit(placement: str, rows: Corpus, seed: int) -> bytes:
    forest = RandomForestClassifier(criterion="entropy", min_samples_leaf=2, random_state=seed, **SETTINGS[placement])
    forest.fit(rows.features, rows.activity.astype(np.int64))
    inputs = [("features", FloatTensorType([None, rows.features.shape[1]]))]
    model = to_onnx(forest, initial_types=inputs, options={"zipmap": False}, target_opset={"": 17, "ai.onnx.ml": 3})
    model.graph.name = placement  # It would be a random one, and the same seed must give the same bytes.
    for node in model.graph.node:
        for attribute in [attribute for attribute in node.attribute if attribute.name in _UNUSED]:
            node.attribute.remove(attribute)
    return model.SerializeToString()
