import numpy as np
import pandas as pd
import pytest
import rssentropy as rs


@pytest.fixture
def sample():
    return rs.load_data("body-fat-sample").astype(object)


@pytest.mark.parametrize(
    ("column", "rows", "value", "message"),
    [
        ("fat", 4, "<0.5", r"'fat' has '<0.5' in row 4"),
        ("fat", 4, np.inf, r"'fat' has an infinite value in row 4"),
        ("fat", slice(None), 7, r"'fat' is constant"),
        ("fat", slice(1, None), None, r"Too few units: column 'fat'"),
        ("fat", slice(1, None, 3), None, r"rank 2 has no units"),
        ("rank", 4, 1.5, r"'rank' has 1.5 in row 4"),
        ("rank", 4, 1, r"Rows 3 and 4 both have cycle 2 and rank 1"),
    ],
)
def test_errors_name_the_column_and_row(sample, column, rows, value, message):
    sample.loc[rows, column] = value
    with pytest.raises(rs.InputError, match=message):
        rs.entropy(sample, "fat")


def test_an_unknown_column_gets_a_suggestion(sample):
    with pytest.raises(rs.InputError, match="Did you mean 'abdomen'"):
        rs.entropy(sample, "abdoman")


def test_trouble_in_an_unused_column_changes_nothing(sample):
    expected = rs.entropy(sample, "fat").value
    sample.loc[[1, 2], "chest"] = [None, "lost"]
    assert rs.entropy(sample, " FAT ").value == expected


@pytest.mark.parametrize("other", ["x", "cube", "square"])
def test_an_exact_relation_gets_a_warning(rng, other):
    x = rng.normal(size=40)
    with pytest.warns(rs.DataWarning, match="infinite"):
        rs.mutual_information(pd.DataFrame({"x": x, "cube": x**3, "square": x**2}), "x", other)
