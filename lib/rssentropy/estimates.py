"""Entropy, mutual information and divergence of samples held in DataFrames."""

import math
import warnings
from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from . import paper
from .bandwidth import DEFAULT_D1, paper_bandwidth
from .errors import DataWarning, InputError, unknown
from .samples import Columns, Units, as_names, get_units


@dataclass(frozen=True)
class Estimate:
    """An estimate, in nats."""

    value: float
    method: str
    bandwidth: float | tuple[float, float] | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class InformationEstimate(Estimate):
    """An estimate of mutual information."""

    @property
    def standardized(self) -> float:
        """The paper's 1 − exp(−2I), which is ρ² for a bivariate normal population."""
        return -math.expm1(-2 * self.value)


def entropy(
    sample: pd.DataFrame,
    columns: Columns,
    *,
    method: str,
    bandwidth: float | None = None,
    d1: float | None = None,
    kernel: str = "gaussian",
    support: ArrayLike | None = None,
    exact: bool = False,
) -> Estimate:
    """Estimate the entropy of one or more columns."""
    units = _units(sample, columns, method)
    gamma = _bandwidth(units, bandwidth, d1)
    value = paper.kernel_entropy(
        units.points, gamma, kernel=kernel, support=support, weights=units.weights, exact=exact
    )
    return Estimate(float(value), method, gamma, units.notices)


def mutual_information(
    sample: pd.DataFrame,
    x: Columns,
    y: Columns,
    *,
    method: str,
    bandwidth: float | None = None,
    d1: float | None = None,
    kernel: str = "gaussian",
    support: ArrayLike | None = None,
    exact: bool = False,
) -> InformationEstimate:
    """Estimate the mutual information between two groups of columns."""
    first = as_names(x)
    units = _units(sample, first + as_names(y), method)
    gamma = _bandwidth(units, bandwidth, d1)
    value = paper.kernel_mutual_information(
        units.points[:, : len(first)],
        units.points[:, len(first) :],
        gamma,
        kernel=kernel,
        support=support,
        weights=units.weights,
        exact=exact,
    )
    return InformationEstimate(float(value), method, gamma, units.notices)


def kl_divergence(
    sample_p: pd.DataFrame,
    sample_q: pd.DataFrame,
    columns: Columns,
    *,
    method: str,
    bandwidth: float | None = None,
    d1: float | None = None,
    kernel: str = "gaussian",
    support: ArrayLike | None = None,
    exact: bool = False,
) -> Estimate:
    """Estimate the Kullback-Leibler divergence KL(P, Q).

    A bandwidth that is given serves both samples. Otherwise the rule is applied to each.
    """
    names = as_names(columns)
    p, q = _units(sample_p, names, method), _units(sample_q, names, method)
    gammas = _bandwidth(p, bandwidth, d1), _bandwidth(q, bandwidth, d1)
    value = paper.kernel_divergence(
        p.points,
        q.points,
        *gammas,
        kernel=kernel,
        support=support,
        weights_p=p.weights,
        weights_q=q.weights,
        exact=exact,
    )
    return Estimate(float(value), method, gammas, p.notices + q.notices)


def _units(sample: pd.DataFrame, columns: Columns, method: str) -> Units:
    if method != "paper":
        raise unknown("method", method, ["paper"])
    units = get_units(sample, columns)
    for notice in units.notices:
        warnings.warn(notice, DataWarning, stacklevel=3)
    return units


def _bandwidth(units: Units, bandwidth: float | None, d1: float | None) -> float:
    if bandwidth is None:
        constant = DEFAULT_D1 if d1 is None else d1
        return float(paper_bandwidth(units.points, constant, weights=units.weights))
    if d1 is not None:
        raise InputError(
            "d1 is the constant of the bandwidth rule. Pass bandwidth or d1, not both."
        )
    return bandwidth
