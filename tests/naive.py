"""The paper's formulas and its algorithm, transcribed as literally as possible."""

import math

import numpy as np


def gaussian(u):
    return math.exp(-(u**2) / 4) / math.sqrt(4 * math.pi)


def kernel(x, y, gamma, k0=gaussian):
    return math.prod(float(k0((a - b) / gamma)) / gamma for a, b in zip(x, y, strict=True))


def density(t, sample, gamma, k0=gaussian, weights=None):
    return np.average([kernel(t, x, gamma, k0) for x in sample], weights=weights)


def entropy(sample, gamma, k0=gaussian, inside=lambda x: True, weights=None):
    terms = [math.log(density(x, sample, gamma, k0, weights)) * inside(x) for x in sample]
    return -np.average(terms, weights=weights)


def ranked_cycles(rankers, set_size):
    """Rank sets of the last axis, stage after stage, until one cycle is left. Return positions."""
    k = set_size
    units = np.broadcast_to(np.arange(rankers.shape[1]), rankers.shape)
    while units.shape[1] > k:
        seen = np.take_along_axis(rankers, units, axis=1).reshape(len(units), -1, k, k)
        ranked = np.take_along_axis(units.reshape(seen.shape), seen.argsort(axis=-1), axis=-1)
        units = ranked.diagonal(axis1=2, axis2=3).reshape(len(units), -1)
    return units
