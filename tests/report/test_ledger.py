import pandas as pd
import pytest
from rssentropy.report import ledger

CELL = {"measure": "mse", "stages": 1, "set_size": 3, "n": 15, "rho": 0.9}  # printed as 0.0447


def ours(value, **more):
    return pd.DataFrame([CELL | {"ours": value} | more])


def test_every_printed_result_is_stored_once():
    results = ledger.printed()
    assert results["id"].is_unique
    assert results.groupby("source", sort=False).size().tolist() == [40, 24, 20, 120, 18, 3, 14]


@pytest.mark.parametrize(
    ("gap", "error", "verdict"),
    [
        (0.000049, 0, "reproduced"),
        (0.000051, 0, "differs"),
        (-0.00429, 0.001, "reproduced"),  # 0.00005 + 3 × √2 × 0.001 = 0.004293
        (-0.00430, 0.001, "differs"),
    ],
)
def test_the_rule(gap, error, verdict):
    found = ledger.judge("table-4", ours(0.0447 + gap, mc_error=error, replications=10_000))
    assert found["verdict"].tolist() == [verdict]


def test_a_departure_explains_only_if_it_meets_the_rule():
    for value, verdict in ((0.0447, "explained"), (0.05, "differs")):
        found = ledger.judge("table-4", ours(0.03), ours(value, departure="a change")).iloc[0]
        assert (found["verdict"], found["ours"]) == (verdict, 0.03)
        assert found["note"] == f"With a change: {value}."


def test_a_column_cannot_have_two_departures():
    two = pd.concat([ours(0.0447, departure="one"), ours(0.0198, n=30, departure="another")])
    with pytest.raises(ValueError, match="only one departure"):
        ledger.judge("table-4", two.drop(columns="departure"), two)


@pytest.mark.parametrize(
    ("best", "at_paper", "verdict"),
    [(1.5, 2, "reproduced"), (1.45, 1.019, "reproduced"), (1.45, 1.021, "differs")],
)
def test_the_rule_for_a_constant(best, at_paper, verdict):
    curve = pd.DataFrame({"d1": [best, 1.55], "mean_square": [1, at_paper]})
    found = ledger.judge("table-3", curve.assign(stages=1, set_size=3, n=30, rho=0.5))
    assert found[["ours", "verdict"]].to_numpy().tolist() == [[best, verdict]]


def test_other_settings_are_not_compared():
    assert ledger.judge("table-4", ours(0.0447, n=24)).empty
