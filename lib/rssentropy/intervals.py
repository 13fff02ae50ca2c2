"""Confidence intervals from half-samples taken within ranks.

A bootstrap would repeat units, and a repeated unit looks like a spike of density. A half drawn
without replacement is a smaller ranked set sample. The spread of the halves' estimates gives the
standard error, and their drift from the whole sample's estimate measures the bias.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from .arrays import Floats, Ints, strata
from .errors import InputError

# A very large sample is cut to about this many units, not to half.
_LARGEST_PART = 2500


class Interval(tuple[float, float]):
    """A confidence interval: the pair (low, high), with a few attributes.

    Attributes
    ----------
    low, high : float
    standard_error : float
    caveats : tuple of str
        Reasons not to trust the interval. Empty if none is known.

    Examples
    --------
    >>> import rssentropy as rs
    >>> interval = rs.entropy(rs.load_data("longleaf"), "diameter").confidence_interval()
    >>> low, high = interval
    >>> low < high, interval.caveats
    (True, ())
    """

    standard_error: float = math.inf
    caveats: tuple[str, ...] = ()

    @property
    def low(self) -> float:
        """The lower end."""
        return self[0]

    @property
    def high(self) -> float:
        """The upper end."""
        return self[1]


@dataclass(frozen=True, eq=False)
class Halves:
    """What half-samples say about a batch of estimates."""

    values: Floats
    standard_error: Floats
    #: The change to expect in the estimate as n grows, if its bias falls like 1/√n.
    drift: Floats
    degrees_of_freedom: float
    #: The effective size of the smallest sample.
    size: float

    def bounds(self, level: float, *, drift: bool, dependence: bool) -> tuple[Floats, Floats]:
        """Return the interval's ends.

        Parameters
        ----------
        level : float
            The confidence level.
        drift : bool
            Stretch the interval on the side towards which the estimate drifts.
        dependence : bool
            For our mutual information and divergence. They miss structure more easily than they
            invent it, and a sample that shows none has halves that agree too well. So the interval
            leans upward, and its upper arm allows for the neighbours' noise at least.
        """
        alpha, error = 1 - level, self.standard_error
        shift = self.drift * drift

        def t(tail: float) -> float:
            return -float(special.stdtrit(self.degrees_of_freedom, tail))

        if dependence:
            low = self.values - t(min(alpha, 0.25 + alpha / 4)) * error
            arm = t(alpha / 5) * np.maximum(error, 0.6 / math.sqrt(self.size))
            return low.clip(0), self.values + arm + shift.clip(0)
        arm = t(alpha / 2) * error
        return self.values - arm + shift.clip(max=0), self.values + arm + shift.clip(0)


def half_samples(
    estimator: Callable[..., Floats],
    samples: Sequence[Floats],
    ranks: Sequence[Ints],
    *,
    values: Floats,
    fewest: int,
    n_resamples: int,
    rng: np.random.Generator,
) -> Halves:
    """Apply an estimator to random halves of each rank.

    Parameters
    ----------
    estimator : callable
        Takes each sample's points, and then each sample's ranks.
    samples : arrays of shape (..., n, p)
        One batch of samples, or two for a divergence.
    ranks : arrays of shape (n,)
    values : ndarray of shape (...)
        The estimator's values on the whole samples.
    fewest : int
        The smallest balanced sample that the estimator accepts.
    n_resamples : int
    rng : Generator
    """
    picks, wholes, parts, freedom = [], [], [], 0
    for sample, rank in zip(samples, ranks, strict=True):
        members = strata(rank, sample.shape[-2])
        k, counts = len(members), np.array([len(units) for units in members])
        share = min(0.5, _LARGEST_PART / counts.sum())
        kept = np.maximum((counts * share).astype(int), math.ceil(fewest / k))
        if (kept >= counts).any():
            where = " in every rank" if k > 1 else ""
            raise InputError(f"Too few units for an interval: it needs {kept.min() + 1}{where}.")
        picks.append(
            np.array(
                [
                    np.concatenate(
                        [rng.choice(u, b, False) for u, b in zip(members, kept, strict=True)]
                    )
                    for _ in range(n_resamples)
                ]
            )
        )
        # The variance of a weighted mean is proportional to these.
        wholes.append((1 / counts).sum() / k**2)
        parts.append((1 / kept).sum() / k**2)
        freedom += ((1 / counts).sum() ** 2 / (1 / (counts**2 * (counts - 1.0))).sum()).item()

    estimates = estimator(
        *(sample[..., pick, :] for sample, pick in zip(samples, picks, strict=True)),
        *(rank[pick[0]] for rank, pick in zip(ranks, picks, strict=True)),
    )
    ratio = sum(parts) / sum(wholes)
    return Halves(
        values=values,
        standard_error=estimates.std(axis=-1, ddof=1) / math.sqrt(ratio - 1),
        drift=(values - estimates.mean(axis=-1)) / (math.sqrt(ratio) - 1),
        degrees_of_freedom=1 / (1 / freedom + 1 / (n_resamples - 1)),
        size=1 / max(wholes),
    )
