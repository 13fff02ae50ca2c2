"""The recommended estimators, on arrays. They are ours, not the paper's.

Entropy in one variable comes from log spacings. Mutual information and divergence start from a
steady fit, and add what nearest neighbours find beyond it. Entropy in several variables follows
by the chain rule. The chapter ``better-estimates`` gives the evidence.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats, as_points, paired_points
from ..errors import InputError
from . import fits, neighbours
from .prepare import balanced_mean, spread_ties, standardize


def fewest_units(p: int) -> int:
    """Return the size of the smallest balanced sample from which p variables can be estimated."""
    return p + 3


def entropy(points: ArrayLike, ranks: ArrayLike | None = None) -> Floats:
    """Estimate the entropy of each sample of a batch, in nats.

    Parameters
    ----------
    points : array_like of shape (..., n, p)
    ranks : array_like of shape (n,), optional
        Each unit's rank. Needed only when the ranks are unbalanced.

    Returns
    -------
    ndarray of shape (...)

    Examples
    --------
    >>> import numpy as np
    >>> from rssentropy import auto
    >>> x = np.random.default_rng(1).uniform(0, np.e, size=(10_000, 1))
    >>> float(auto.entropy(x).round(1))
    1.0
    """
    sample = spread_ties(as_points(points))
    return balanced_mean(_entropy, [sample], [ranks], fewest_units(sample.shape[-1]))


def mutual_information(x: ArrayLike, y: ArrayLike, ranks: ArrayLike | None = None) -> Floats:
    """Estimate the mutual information of each sample of a batch, in nats. It is never negative.

    Parameters
    ----------
    x, y : array_like of shapes (..., n, p₁) and (..., n, p₂)
    ranks : array_like of shape (n,), optional
        As for `entropy`.

    Returns
    -------
    ndarray of shape (...)

    Examples
    --------
    >>> import numpy as np
    >>> from rssentropy import auto
    >>> x, noise = np.random.default_rng(1).normal(size=(2, 10_000, 1))
    >>> bool(abs(auto.mutual_information(x, x + noise) - np.log(2) / 2) < 0.03)
    True
    """
    joint, split = paired_points(x, y)

    def estimate(sample: Floats) -> Floats:
        sample = standardize(sample)
        return _information(sample[..., :split], sample[..., split:])

    least = fewest_units(joint.shape[-1])
    return np.asarray(balanced_mean(estimate, [spread_ties(joint)], [ranks], least).clip(0))


def divergence(
    points_p: ArrayLike,
    points_q: ArrayLike,
    ranks_p: ArrayLike | None = None,
    ranks_q: ArrayLike | None = None,
) -> Floats:
    """Estimate KL(P, Q) for each pair of samples of a batch, in nats. It is never negative.

    Parameters
    ----------
    points_p, points_q : array_like of shapes (..., n, p) and (..., n', p)
    ranks_p, ranks_q : array_like, optional
        As for `entropy`.

    Returns
    -------
    ndarray of shape (...)

    Examples
    --------
    >>> import numpy as np
    >>> from rssentropy import auto
    >>> p, q = np.random.default_rng(1).normal(size=(2, 10_000, 1))
    >>> float(auto.divergence(p, q + 1).round(1))
    0.5
    """
    p, q = as_points(points_p, "points_p"), as_points(points_q, "points_q")
    if (p.shape[:-2], p.shape[-1]) != (q.shape[:-2], q.shape[-1]):
        raise InputError(f"Samples of shapes {p.shape} and {q.shape} may differ only in n.")
    samples = np.split(spread_ties(np.concatenate([p, q], axis=-2)), [p.shape[-2]], axis=-2)
    least = fewest_units(p.shape[-1])
    return np.asarray(balanced_mean(_divergence, samples, [ranks_p, ranks_q], least).clip(0))


def _entropy(points: Floats) -> Floats:
    """Apply the chain rule: H = Σ H(Xⱼ) − Σ I(Xⱼ; the variables before it)."""
    margins = fits.spacing_entropy(points.swapaxes(1, 2))
    total = margins.sum(axis=1)
    if points.shape[-1] > 1:
        # Taking the least normal variable first makes the order of the columns irrelevant.
        standard = standardize(points)
        order = np.argsort(fits.spacing_entropy(standard.swapaxes(1, 2)), axis=1)
        standard = np.take_along_axis(standard, order[:, None], axis=2)
        for j in range(1, points.shape[-1]):
            link = _information(standard[..., :j], standard[..., j : j + 1])
            # Favouring the best bound lifts each link by about 1/n, which would add up.
            total -= link - 1 / points.shape[1]
    return np.asarray(total)


def _information(x: Floats, y: Floats) -> Floats:
    """Average some lower bounds on I, by how well each predicts, and add what they miss."""
    n = x.shape[1]
    bounds = np.concatenate(
        [[fits.copula_information(x, y)], fits.explained(x, y), fits.explained(y, x)]
    )
    # n times a bound is a log-likelihood ratio against independence.
    fitted = (special.softmax(n * bounds, axis=0) * bounds).sum(axis=0)
    return _top_up(fitted, neighbours.information(x, y, range(1, min(5, n - 2) + 1)), n)


def _divergence(p: Floats, q: Floats) -> Floats:
    n = min(p.shape[1], q.shape[1])
    pooled = standardize(np.concatenate([p, q], axis=1))
    fitted = fits.normal_divergence(*np.split(fits.normal_scores(pooled), [p.shape[1]], axis=1))
    most = min(round(1.5 * n**0.5), n - 2, 32)
    orders = range((most + 1) // 2, most + 1)
    nearby = neighbours.divergence(pooled[:, : p.shape[1]], pooled[:, p.shape[1] :], orders)
    return _top_up(fitted, nearby, n)


def _top_up(fitted: Floats, nearby: Floats, n: int) -> Floats:
    """Move up to the neighbours' estimate: all the way once it leads by 1/√n, twice its noise."""
    lead = (nearby - fitted).clip(0)
    return np.asarray(fitted + lead * np.minimum(lead * np.sqrt(n), 1))
