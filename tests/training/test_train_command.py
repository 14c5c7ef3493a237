import sys

import numpy as np
import pytest

from tests.shared import SHARED, needs_shared
from tests.training.conftest import linear_table

TRAIN = "train --table FILE --target y --group who"
XGBOOST = pytest.param("xgboost", marks=pytest.mark.reference)


@needs_shared
@pytest.mark.parametrize(
    ("model", "cv", "r2"),
    [
        ("linear", "participant", 0.47),
        ("linear", "record", 0.59),
        pytest.param("forest", "participant", 0.22, marks=pytest.mark.reference),
        pytest.param("forest", "record", 0.79, marks=pytest.mark.reference),
    ],
)
def test_real_heart_rates_give_the_known_scores(command, model, cv, r2):
    table = (SHARED / "calorimetry/heart_rate_energy.csv").read_bytes()
    line = f"train --table FILE --target kcal_min --group person --drop activity --model {model} --cv {cv} --json"
    assert command(line, table)[1]["r2"] == pytest.approx(r2, abs=0.05)


def test_the_score_is_that_of_scikit_learns_own_cross_validation(command):
    from sklearn.linear_model import LinearRegression
    from sklearn.metrics import r2_score, root_mean_squared_error
    from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

    table = linear_table()
    x = np.column_stack([table["a"], table["c"]])
    expected = cross_val_predict(LinearRegression(), x, table["y"], groups=table["who"], cv=LeaveOneGroupOut())
    found = command(f"{TRAIN} --model linear --drop b --cv participant --json", table)[1]
    assert found["r2"] == pytest.approx(r2_score(table["y"], expected))
    assert found["rmse"] == pytest.approx(root_mean_squared_error(table["y"], expected))


@pytest.mark.parametrize("model", ["linear", "svr", "gpr", "forest", "mlp", XGBOOST])
def test_each_regressor_finds_a_plain_linear_signal_with_its_defaults(command, model):
    assert command(f"{TRAIN} --model {model} --cv participant --json", linear_table(4, 30))[1]["r2"] > 0.8


@pytest.mark.parametrize("model", ["svm", "linear", "forest", "mlp", XGBOOST])
def test_a_target_of_words_is_classified(command, model):
    table = linear_table(3, 40)
    table["y"] = np.where(table["y"] > 50, "hard", "none")
    found = command(f"{TRAIN} --model {model} --json", table)[1]
    assert found["accuracy"] > 0.8 and found["f1"] > 0.8


def test_features_that_only_identify_the_person_score_high_by_record_alone(command):
    random = np.random.default_rng(1)
    own = np.repeat(random.normal(size=(10, 3)), 12, axis=0) + random.normal(0, 0.01, (120, 3))
    table = {"who": np.repeat(np.arange(10), 12), "a": own[:, 0], "b": own[:, 1], "y": own[:, 2]}
    found = command(f"{TRAIN} --model forest --cv record --json", table)[1]
    assert found["r2"] > 0.95
    assert found["unseen_people"]["r2"] < 0.2


def test_pca_and_tuning_are_reported_for_people_to_read(command):
    text = command(f"{TRAIN} --model svr --pca --tune --cv record", linear_table(3, 12))[1]
    assert text.index("judged on people that it had not seen") < text.index("Records shuffled into five folds")
    assert "Principal components" in text and "Settings that the grid search chose" in text


def spoiled(column, row, value):
    table = linear_table(3, 4)
    table[column] = [value if row in (index, None) else cell for index, cell in enumerate(table[column])]
    return table


@pytest.mark.parametrize(
    ("more", "table", "message"),
    [
        ("--model linear", linear_table(2), "too few people: 2"),
        ("--model linear --cv record", linear_table(1), "too few people: 1"),
        ("--model linear --target kcal", linear_table(), "the column 'kcal' is missing"),
        ("--model linear --drop nothing", linear_table(), "the column 'nothing' is missing"),
        ("--model linear", spoiled("b", 3, ""), "line 5, column 'b' is an empty cell"),
        ("--model linear", spoiled("who", 0, ""), "line 2, column 'who' is an empty cell"),
        ("--model linear", spoiled("y", 1, "high"), "line 3, column 'y' holds 'high'"),
        ("--model linear", spoiled("a", 1, "inf"), "line 3, column 'a' holds 'inf'"),
        ("--model forest", spoiled("y", None, 2.5), "the target 'y' is constant"),
        ("--model svm", spoiled("y", None, "rest"), "the target 'y' is constant"),
        ("--model svm", linear_table(), "choose svr"),
        ("--model gpr --target who --group c", linear_table(), "holds classes"),
        ("--model linear --drop a,b --drop c", linear_table(), "no column is left"),
        ("--model linear --seed -1", linear_table(), "seed"),
        ("--model linear", b"", "empty"),
        ("--model linear", b"who,a,y\n", "no rows"),
        ("--model linear", b"who,a,a,y\nP,1,2,3\n", "two columns are called 'a'"),
        ("--model linear", bytes(range(256)), "not a table"),
    ],
)
def test_bad_input_gets_one_clear_line(command, more, table, message):
    status, error = command(f"{TRAIN} {more}", table)
    assert status == 2 and message in error


def test_without_xgboost_the_message_says_how_to_get_it(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "xgboost", None)
    status, error = command(f"{TRAIN} --model xgboost", linear_table())
    assert status == 2 and "pip install 'actidote[xgboost]'" in error
