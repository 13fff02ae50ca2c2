"""From a sample in a DataFrame to checked arrays."""

import itertools
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from . import limits
from .arrays import Floats, Ints, rank_weights
from .columns import Columns, as_names, find_column, matches, numbers
from .errors import InputError, naming

_CODES_FOR_MISSING = (-99, -999, -9999)


@dataclass(frozen=True, eq=False)
class Units:
    """The usable units of a sample, in an order that does not depend on the order of its rows."""

    #: Shape (n, p).
    points: Floats
    #: From 1, with no rank empty. All 1 in a simple random sample.
    ranks: Ints
    names: tuple[Hashable, ...]
    #: None if the sample does not record its cycles.
    cycles: int | None
    #: What the user should be told, such as which rows were left out.
    notices: tuple[str, ...]

    @property
    def weights(self) -> Floats:
        """The weight 1 / (k nᵢ) of each unit."""
        return rank_weights(self.ranks)

    @property
    def counts(self) -> list[int]:
        """The number of units of each rank."""
        return [int(count) for count in np.bincount(self.ranks)[1:]]

    def describe(self) -> str:
        """Say in a sentence or two what design was found."""
        n, counts = len(self.ranks), self.counts
        if len(counts) == 1:
            return f"A simple random sample of {n:,} units, since no ranks tell them apart."
        text = f"A ranked set sample of {n:,} units with set size {len(counts)}"
        text += f" in {self.cycles:,} cycles" if self.cycles else ""
        if len(set(counts)) == 1:
            text += ", balanced."
        else:
            text += (
                f", unbalanced ({', '.join(map(str, counts))} by rank), so ranks are reweighted."
            )
        if not self.cycles:
            text += " With no cycle column, each unit is assumed to come from a set of its own."
        return text


def get_units(sample: pd.DataFrame, columns: Columns) -> Units:
    """Check a sample and extract some of its columns, leaving out the units that lack a value."""
    if not isinstance(sample, pd.DataFrame):
        raise InputError(
            f"A sample must be a pandas DataFrame, not {type(sample).__name__}. "
            "Use read_sample for a file, or pd.DataFrame({'x': values}) for an array."
        )
    if len(sample) > limits.ROWS:
        raise InputError(f"A sample may have {limits.ROWS:,} rows. Take a random part of it.")
    names = [sample.columns[find_column(sample.columns, name)] for name in as_names(columns)]
    points = np.column_stack([numbers(sample, name) for name in names])
    ranks, cycles = read_design(sample)

    lacking = np.isnan(np.column_stack([points, ranks]))
    usable = ~lacking.any(axis=1)
    notices = []
    if not usable.all():
        blamed = [repr(n) for n, bad in zip([*names, "rank"], lacking.any(0), strict=True) if bad]
        where = " or ".join(dict.fromkeys(blamed))
        if not usable.any():
            raise InputError(f"Every row lacks a value in column {where}. Choose other columns.")
        rows = sample.index[~usable]
        listed = ", ".join(map(str, rows[:8])) + (", ..." if len(rows) > 8 else "")
        notices.append(
            f"Dropped {len(rows):,} of {len(sample):,} units with a missing value in {where} "
            f"(row{'s' * (len(rows) > 1)} {listed})."
        )
    if usable.sum() < 2:
        raise InputError(
            f"Too few units: column {names[0]!r} has {usable.sum()}, and at least 2 are needed."
        )
    empty = np.setdiff1d(np.arange(1, np.nanmax(ranks) + 1), ranks[usable])
    if len(empty):
        raise InputError(
            f"Column 'rank' goes up to {np.nanmax(ranks):.0f}, but rank {empty[0]:.0f} has no "
            f"units with a value of {', '.join(map(repr, names))}, so part of the population is "
            "unseen. Check the ranks, or measure units of that rank."
        )
    points, ranks = points[usable], ranks[usable].astype(np.intp)
    notices += _check_values(points, names)
    order = np.lexsort((*points.T, ranks))
    return Units(points[order], ranks[order], tuple(names), cycles, tuple(notices))


def get_pair(sample_p: pd.DataFrame, sample_q: pd.DataFrame, columns: Columns) -> list[Units]:
    """Apply `get_units` to two samples, saying which one each error or notice concerns."""
    names, pair = as_names(columns), []
    for subject, sample in (("First sample", sample_p), ("Second sample", sample_q)):
        with naming(subject):
            units = get_units(sample, names)
        pair.append(replace(units, notices=tuple(f"{subject}: {n}" for n in units.notices)))
    return pair


def read_design(sample: pd.DataFrame) -> tuple[Floats, int | None]:
    """Check the columns `rank` and `cycle`. Return the ranks and the number of cycles."""
    if not matches(sample.columns, "rank"):
        return np.ones(len(sample)), None
    ranks = numbers(sample, "rank")
    bad = (ranks % 1 > 0) | (ranks < 1) | (ranks > limits.SET_SIZE)
    if bad.any():
        raise InputError(
            f"Column 'rank' has {ranks[bad][0]:g} in row {sample.index[bad][0]}. A rank is a "
            f"unit's place in its set: a whole number from 1 to at most {limits.SET_SIZE}."
        )
    if not matches(sample.columns, "cycle"):
        return ranks, None
    codes, labels = pd.factorize(sample.iloc[:, find_column(sample.columns, "cycle")])
    slots = pd.Series(np.where(codes < 0, np.nan, codes * limits.SET_SIZE + ranks))
    again = np.flatnonzero(slots.duplicated() & slots.notna())
    if len(again):
        first, second = np.flatnonzero(slots == slots[again[0]])[:2]
        raise InputError(
            f"Rows {sample.index[first]} and {sample.index[second]} both have cycle "
            f"{labels[codes[first]]} and rank {ranks[first]:.0f}. Remove the repeated unit, or "
            "correct columns 'cycle' and 'rank'."
        )
    return ranks, len(labels) or None


def _check_values(points: Floats, names: Sequence[Hashable]) -> list[str]:
    """Refuse a constant column, and list what else looks wrong."""
    notices = []
    for name, values in zip(names, points.T, strict=True):
        low = values.min()
        if low == values.max():
            raise InputError(
                f"Column {name!r} is constant: it has the same value, {low:g}, in every row, so "
                "it has no density. Choose another column."
            )
        if low in _CODES_FOR_MISSING and values[values > low].min() >= 0:
            notices.append(
                f"Column {name!r} holds {low:g}, which was taken as a measurement. If it marks a "
                f"missing value, read the file with --missing={low:g} (the option missing)."
            )
    return notices + _exact_relations(points, names)[:1]


def _exact_relations(points: Floats, names: Sequence[Hashable]) -> list[str]:
    """Look for a column that others determine, so that there is no joint density."""
    effect = (
        "Their true mutual information is then infinite and their joint entropy −∞, so a finite "
        "estimate means little."
    )
    n, p = points.shape
    found = [
        f"Column {names[i]!r} is used against itself. {effect}"
        if names[i] == names[j]
        else f"Column {names[j]!r} looks like an exact function of {names[i]!r}. {effect}"
        for i, j in itertools.permutations(range(p), 2)
        if names[i] == names[j] or _traces_a_curve(points[:, i], points[:, j])
    ]
    if not found and n > p + 1 and p > 1:
        centred = points - points.mean(axis=0)
        spread = np.linalg.svd(centred / np.abs(centred).max(axis=0), compute_uv=False)
        if spread[-1] < 1e-9 * spread[0]:
            listed = ", ".join(map(repr, names))
            found.append(f"One of {listed} is an exact linear function of the rest. {effect}")
    return found


def _traces_a_curve(x: Floats, y: Floats) -> bool:
    """Tell whether y, in the order of x, turns far less often than any noise would make it."""
    order = np.argsort(x)
    steps = np.sign(np.diff(y[order]))
    if steps[np.diff(x[order]) == 0].any():
        return False
    steps = steps[steps != 0]
    turns = np.count_nonzero(np.diff(steps))
    return bool(turns <= min((len(steps) - 9) / 5, 2 * len(steps) ** 0.5))
