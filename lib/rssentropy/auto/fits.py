"""Estimates with little variance: spacings, regressions and normal fits, on flat batches."""

import numpy as np
from scipy import special

from ..arrays import Floats

_DEGREE = 6


def spacing_entropy(values: Floats, floor: float = 1e-300) -> Floats:
    """Estimate entropy along the last axis from the gaps between values about ∛n places apart.

    For a uniform sample the log of a gap of j places has mean ψ(j) − ψ(n + 1), so subtracting
    that leaves no bias where the density is flat.
    """
    ordered = np.sort(values, axis=-1)
    n = ordered.shape[-1]
    window, place = round(n ** (1 / 3)), np.arange(n)
    low, high = np.maximum(place - window, 0), np.minimum(place + window, n - 1)
    gaps = np.maximum(ordered[..., high] - ordered[..., low], floor)
    offset = special.digamma(n + 1) - special.digamma(high - low).mean()
    return np.asarray(np.log(gaps).mean(axis=-1) + offset)


def explained(x: Floats, y: Floats) -> Floats:
    """Return H(Yⱼ) − H(residual) for each column of y and each polynomial in x, as (fits, b).

    Each is a lower bound on I(X; Y), and is exact if the noise is additive. Residuals are
    left-one-out, so a curve gains nothing by chasing a point. Columns must be standardized.
    """
    count, n, p = x.shape
    degree = min(_DEGREE, max(1, (n - 2) // (2 * p)))
    low, high = x.min(axis=1, keepdims=True), x.max(axis=1, keepdims=True)
    powers = np.polynomial.legendre.legvander(2 * (x - low) / (high - low) - 1, degree)[..., 1:]
    terms = np.concatenate([np.ones((count, n, 1)), powers.swapaxes(2, 3).reshape(count, n, -1)], 2)
    basis = np.linalg.qr(terms)[0].swapaxes(1, 2)

    residuals = y.swapaxes(1, 2).copy()
    whole = spacing_entropy(residuals)
    freedom = np.ones((count, 1, n))
    bounds = []
    for column in range(basis.shape[1]):
        direction = basis[:, column, None]
        residuals -= (residuals * direction).sum(axis=2, keepdims=True) * direction
        freedom -= direction**2
        if column and column % p == 0:
            # A residual below 10⁻⁹ standard deviations is rounding: Y is a function of X.
            left = spacing_entropy(residuals / np.maximum(freedom, 1e-9), floor=1e-9)
            bounds.append((whole - left).T)
    return np.concatenate(bounds)


def normal_scores(points: Floats) -> Floats:
    """Replace each variable by the normal quantiles of its ranks."""
    n = points.shape[1]
    quantiles = special.ndtri((np.arange(1, n + 1) - 3 / 8) / (n + 1 / 4))
    scores = np.empty(points.shape)
    np.put_along_axis(scores, points.argsort(axis=1), quantiles[:, None], axis=1)
    return scores


def copula_information(x: Floats, y: Floats) -> Floats:
    """Return the mutual information of a normal law fitted to the normal scores."""
    split = x.shape[-1]
    n, joint = x.shape[1], _covariance(normal_scores(np.concatenate([x, y], axis=2)))
    first, second = joint[:, :split, :split], joint[:, split:, split:]
    return np.asarray((_log_det(first, n) + _log_det(second, n) - _log_det(joint, n)) / 2)


def normal_divergence(p: Floats, q: Floats) -> Floats:
    """Return the divergence between two fitted normal laws, unbiased for normal samples."""
    (_, n, d), m = p.shape, q.shape[1]
    first, second = _covariance(p), _covariance(q)
    shift = p.mean(axis=1) - q.mean(axis=1)
    moment = first * (1 - 1 / n) + shift[:, :, None] * shift[:, None]
    trace = np.trace(np.linalg.solve(second, moment), axis1=1, axis2=2) * (m - d - 2) / (m - 1)
    return np.asarray((trace - d / m - d + _log_det(second, m) - _log_det(first, n)) / 2)


def _covariance(scores: Floats) -> Floats:
    _, n, p = scores.shape
    centred = scores - scores.mean(axis=1, keepdims=True)
    # In a small sample two rankings can agree by chance. The ridge keeps that finite.
    return np.asarray(centred.swapaxes(1, 2) @ centred / (n - 1) * (1 + np.eye(p) / n**2))


def _log_det(covariance: Floats, n: int) -> Floats:
    """Estimate log |Σ| without the bias of the Wishart law."""
    p = covariance.shape[-1]
    bias = special.digamma((n - 1 - np.arange(p)) / 2).sum() - p * np.log((n - 1) / 2)
    return np.asarray(np.linalg.slogdet(covariance)[1] - bias)
