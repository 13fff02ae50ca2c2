"""Turning a field sample into what the estimators assume: no ties, no units, balanced ranks."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, strata
from ..errors import InputError


def standardize(points: Floats) -> Floats:
    """Give each variable of a flat batch mean 0 and variance 1."""
    centred = points - points.mean(axis=1, keepdims=True)
    centred /= np.abs(centred).max(axis=1, keepdims=True)  # so that the squares stay in range
    return np.asarray(centred / centred.std(axis=1, keepdims=True))


def spread_ties(points: Floats) -> Floats:
    """Undo rounding: scatter tied values over the interval that they were rounded from.

    The scatter comes from a fixed stream, laid on the units in sorted order. So it is the same
    on every call, whatever the order of the rows and columns and whatever the units.
    """
    flat = points.reshape(-1, *points.shape[-2:])
    ordered = np.sort(flat, axis=1)
    if (ordered[:, 0] == ordered[:, -1]).any():
        raise InputError("A variable has the same value in every unit, so it has no density.")
    # Values that differ only by floating-point error, such as 0.1 + 0.2 and 0.3, are tied too.
    tenth = flat.shape[1] // 10
    tolerance = 1e-10 * (ordered[:, -1 - tenth] - ordered[:, tenth])
    tied = np.flatnonzero((np.diff(ordered, axis=1) <= tolerance[:, None]).any(axis=(1, 2)))
    if len(tied):
        flat = flat.copy()
        for i in tied:
            flat[i] = _scatter(flat[i], tolerance[i])
    return flat.reshape(points.shape)


def _scatter(sample: Floats, tolerance: Floats) -> Floats:
    n, p = sample.shape
    groups, low, width = np.empty((p, n), dtype=np.intp), sample.T.copy(), np.zeros((p, n))
    patterns = []
    for j, values in enumerate(sample.T):
        ordered = np.sort(values)
        levels = ordered[np.diff(ordered, prepend=-np.inf) > tolerance[j]]
        groups[j] = levels.searchsorted(values, "right") - 1
        counts = np.bincount(groups[j])
        # Reach halfway to each neighbouring value, but not across an unusually wide gap.
        gaps = np.diff(levels)
        usual = np.quantile(gaps, 0.5, method="lower")
        reach = np.minimum(np.concatenate([[usual], gaps, [usual]]), usual) / 2
        low[j] -= np.where(counts > 1, reach[:-1], 0)[groups[j]]
        width[j] = np.where(counts > 1, reach[:-1] + reach[1:], 0)[groups[j]]
        patterns.append(counts.tobytes())
    columns = np.array(sorted(range(p), key=patterns.__getitem__))
    noise = np.empty((p, n))
    noise[np.ix_(columns, np.lexsort(groups[columns]))] = np.random.default_rng(0).random((p, n))
    return np.asarray((low + width * noise).T)


def balanced_mean(
    estimate: Callable[..., Floats],
    samples: Sequence[Floats],
    ranks: Sequence[ArrayLike | None],
    fewest: int,
) -> Floats:
    """Apply an estimator of flat, balanced batches to batches of any shape and balance.

    Unbalanced samples are cut down to their smallest rank in many ways, and the estimates are
    averaged. Every unit of a rank takes its turn, so it weighs 1/(k nᵢ) in the result.
    """
    batch = samples[0].shape[:-2]
    flat = [sample.reshape(-1, *sample.shape[-2:]) for sample in samples]
    groups = [strata(rank, sample.shape[1]) for rank, sample in zip(ranks, flat, strict=True)]
    for members in groups:
        smallest = min(map(len, members))
        if smallest * len(members) < fewest:
            has = f"{smallest} in its smallest rank" if len(members) > 1 else smallest
            needs = math.ceil(fewest / len(members))
            raise InputError(
                f'Too few units for method="auto": the sample has {has}, and needs {needs}. '
                'Measure more units, or use method="paper".'
            )
    turns = max(map(_turns, groups))
    picks = [_picks(members, turns) for members in groups]

    values = np.empty(len(flat[0]) * turns)
    n = sum(pick.shape[1] for pick in picks)
    width = max(1, 2**17 // n**2)  # samples at a time, so that their distances fit the cache
    for start in range(0, len(values), width):
        sample, turn = np.divmod(np.arange(start, min(start + width, len(values))), turns)
        parts = (
            array[sample[:, None], pick[turn]] for array, pick in zip(flat, picks, strict=True)
        )
        values[start : start + width] = estimate(*parts)
    return np.asarray(values.reshape(*batch, turns).mean(axis=-1))


def _turns(members: list[Ints]) -> int:
    """Count the balanced subsamples: enough to use every unit, and more if they are cheap."""
    sizes = [len(units) for units in members]
    if min(sizes) == max(sizes):
        return 1
    return max(math.ceil(max(sizes) / min(sizes)), min(24, 20_000 // sum(sizes)))


def _picks(members: list[Ints], turns: int) -> Ints:
    """List the units of each subsample, going round each rank in a fixed shuffled order."""
    size = min(map(len, members))
    if all(len(units) == size for units in members):
        return np.tile(np.concatenate(members), (turns, 1))
    shuffle = np.random.default_rng(0).permutation
    starts = np.arange(turns)[:, None]
    return np.hstack(
        [shuffle(u)[(starts * len(u) // turns + np.arange(size)) % len(u)] for u in members]
    )
