"""From a sample in a DataFrame to checked arrays."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from . import limits
from .arrays import Floats, Ints, rank_weights
from .errors import InputError, unknown

Columns: TypeAlias = str | Iterable[Hashable]


@dataclass(frozen=True, eq=False)
class Units:
    """The usable units of a sample, in an order that does not depend on the order of its rows."""

    #: Shape (n, p).
    points: Floats
    #: From 1, with no rank empty. All 1 in a simple random sample.
    ranks: Ints
    names: tuple[Hashable, ...]
    #: What the user should be told, such as which rows were left out.
    notices: tuple[str, ...]

    @property
    def weights(self) -> Floats:
        """The weight 1 / (k nᵢ) of each unit."""
        return rank_weights(self.ranks)


def as_names(columns: Columns) -> list[Hashable]:
    """Accept one column name or several."""
    many = isinstance(columns, Iterable) and not isinstance(columns, str)
    names: list[Hashable] = list(columns) if many else [columns]
    if not 1 <= len(names) <= limits.DIMENSION:
        raise InputError(f"Name from 1 to {limits.DIMENSION} columns, not {len(names)}.")
    return names


def get_units(sample: pd.DataFrame, columns: Columns) -> Units:
    """Check a sample and extract some of its columns, leaving out units that lack a value."""
    if not isinstance(sample, pd.DataFrame):
        raise InputError(
            f"A sample must be a pandas DataFrame, not {type(sample).__name__}. "
            "For arrays, use kernel_entropy."
        )
    names = as_names(columns)
    points = np.column_stack([_numbers(sample, name) for name in names])
    ranks = _numbers(sample, "rank") if "rank" in sample else np.ones(len(sample))
    usable = ~(np.isnan(points).any(axis=1) | np.isnan(ranks))
    notices = [] if usable.all() else [f"Left out {(~usable).sum()} units that lack a value."]
    points, ranks = points[usable], ranks[usable]
    if len(points) < 2:
        raise InputError(f"Only {len(points)} units have values. At least 2 are needed.")
    for name, values in zip(names, points.T, strict=True):
        if (values == values[0]).all():
            raise InputError(f"Column {name!r} is constant, so it has no density. Leave it out.")
    order = np.lexsort((*points.T, ranks))
    return Units(points[order], ranks[order].astype(np.intp), tuple(names), tuple(notices))


def _numbers(sample: pd.DataFrame, name: Hashable) -> Floats:
    if name not in sample:
        raise unknown("column", name, sample.columns)
    return sample[name].to_numpy(dtype=np.float64, na_value=np.nan)
