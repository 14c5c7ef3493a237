from dataclasses import replace

import numpy as np
import pytest

from analytics.days import analyse_span
from analytics.energy.subject import Subject
from analytics.timeline.seconds import Activity
from analytics.training.calibration import MeasuredStage, calibrate, measure_stages
from analytics.training.steady import Gas
from ingestion.readers.errors import BadInput
from tests.training.conftest import without

SUBJECT = Subject(70, measured_rest_kcal_day=1440)
REST = MeasuredStage("Rest", Activity.REST, 0.9, 1.0, 0, 1.0)


def pushing(criterion, estimate, vmc=None):
    return MeasuredStage("Pushing", Activity.PROPULSION, criterion, estimate, vmc, rest_share=1.0)


def test_a_known_error_is_found_again():
    stages = [REST, REST, *(pushing(0.9 + 0.5 * active + 0.2, 1 + active) for active in (1, 2, 3, 4, 6))]
    found = calibrate(stages, SUBJECT)
    assert list(found.values.values()) == pytest.approx([1296, 0.5, 0.2, None])
    assert found.mae_before > 0.9 and found.mae_after == pytest.approx(0, abs=1e-6)


def test_the_error_after_is_of_stages_left_out():
    found = calibrate([REST, pushing(2.9, 2), pushing(1.9, 3)], SUBJECT)
    assert found.mae_after == pytest.approx((0.1 + 1.5 + 3) / 3, abs=0.01)
    assert "does not lower" in found.report["headline"]["text"]


def test_the_cut_point_is_where_the_persons_line_reaches_three_met():
    stages = [REST, pushing(1.8, 2, 4000), pushing(3.6, 3, 12_000)]
    assert calibrate(stages, SUBJECT).values["moderate_cut_point_vmc"] == 8000


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([REST, REST, pushing(3, 3)], "too few stages"),
        ([replace(REST, criterion_kcal_min=4), pushing(3, 3), pushing(4, 4)], "no resting rate"),
        ([REST, pushing(np.nan, 3), pushing(4, 4)], "not plausible"),
    ],
)
def test_stages_that_cannot_calibrate_are_refused(stages, message):
    with pytest.raises(BadInput, match=message):
        calibrate(stages, SUBJECT)


@pytest.mark.parametrize("missing", ["wrist", "chair"])
def test_the_pipeline_errs_less_with_a_calibration(person, missing):

    cart = person.calorimetry[0]
    harder = replace(cart, vo2_ml_min=1.5 * cart.vo2_ml_min, vco2_ml_min=1.5 * cart.vco2_ml_min)
    stages = (person.stages[1], *person.stages[6:9])
    patient = replace(without(person, missing, "wheel"), stages=stages, calorimetry=(harder,))
    found = calibrate(measure_stages(patient), patient.subject)
    errors = []
    for stage in stages:
        span = stage.end_s - 180, stage.end_s
        estimate = analyse_span(patient, *span, replace(patient.subject, **found.values)).rows["kcal_min"].mean()
        errors.append(estimate - Gas.of(patient, stage).kcal_min(span, "weir"))
    assert abs(errors[0]) < 0.05 and abs(np.mean(errors[1:])) < 0.1 < found.mae_before
