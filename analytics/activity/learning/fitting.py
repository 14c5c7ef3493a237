"""Fitting a classifier, and writing it as ONNX."""

from typing import Any

import numpy as np
from onnx import ModelProto, helper, numpy_helper
from skl2onnx import to_onnx
from skl2onnx.common.data_types import FloatTensorType
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from analytics.activity.classifier import CLASSES
from analytics.activity.learning.clips import OPEN
from analytics.activity.learning.corpus import Corpus
from analytics.timeline.seconds import Activity

SETTINGS: dict[str, dict[str, Any]] = {
    "chair": {"hidden_layer_sizes": (128, 48), "alpha": 0.01},
    "wrist": {"hidden_layer_sizes": (160, 48), "alpha": 0.005},
}
_EPOCHS = 14
_BEFORE_OPEN_ROWS = 2
_BLUR = 0.5  # Noise on the features, in their SDs, so that no one of them is relied on.
_BATCH = 512
_LEAST_STEPS = 100  # In an epoch.


def network(placement: str, rows: Corpus, seed: int) -> Pipeline:
    """An `OPEN` row is model-labelled: with the likeliest class that is not propulsion, once the others are learned."""
    rng, scaler, classes = np.random.default_rng(seed), StandardScaler(), np.array(CLASSES[placement])
    scaled, activity = scaler.fit_transform(rows.features), rows.activity.astype(np.int64)
    batch = min(_BATCH, len(scaled) // _LEAST_STEPS + 1)
    model = MLPClassifier(
        batch_size=batch, learning_rate_init=0.003, shuffle=False, random_state=seed, **SETTINGS[placement]
    )
    is_open, history = activity == OPEN, []
    noise = _BLUR * rng.standard_normal(scaled.shape, np.float32)
    for epoch in range(_EPOCHS):
        if epoch == _BEFORE_OPEN_ROWS and is_open.any():
            shares = model.predict_proba(scaled[is_open]) * (model.classes_ != Activity.PROPULSION)
            activity[is_open] = model.classes_[shares.argmax(axis=1)]
        order = rng.permutation(np.flatnonzero(activity != OPEN))
        model.partial_fit(scaled[order] + noise[: len(order)], activity[order], classes=classes)
        history.append([values.copy() for values in (*model.coefs_, *model.intercepts_)])
    # The mean of the last epochs' weights is steadier than any one of them.
    mean = [np.mean(values, axis=0) for values in zip(*history[_EPOCHS // 2 :], strict=True)]
    model.coefs_, model.intercepts_ = mean[: len(model.coefs_)], mean[len(model.coefs_) :]
    return make_pipeline(scaler, model)


def fit(placement: str, rows: Corpus, seed: int) -> bytes:
    inputs = [("features", FloatTensorType([None, rows.features.shape[1]]))]
    model = to_onnx(network(placement, rows, seed), initial_types=inputs, options={"zipmap": False}, target_opset=17)
    model.graph.name = placement  # It would be a random one, and the same seed must give the same bytes.
    return _with_plain_scaling(model).SerializeToString()


def _with_plain_scaling(model: ModelProto) -> ModelProto:
    """The same arithmetic: onnxruntime takes longer over its `Scaler` than over all the layers."""
    graph, scaler = model.graph, model.graph.node[0]
    graph.initializer.extend(
        numpy_helper.from_array(np.array(each.floats, np.float32), each.name) for each in scaler.attribute
    )
    scaling = helper.make_node("Mul", ["centred", "scale"], scaler.output)
    scaler.CopyFrom(helper.make_node("Sub", ["features", "offset"], ["centred"]))
    graph.node.insert(1, scaling)
    return model
