"""The commands that work on a reader's files."""

import json
import math
import secrets
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import pandas as pd

from .. import estimates, permutation, sampling
from ..design import Design
from ..errors import DataWarning, InputError
from ..files.reader import read_rows
from ..files.writer import to_csv, write_whole
from ..results import Estimate, InformationEstimate

_READING = ("rank", "cycle", "sheet", "decimal", "delimiter", "encoding", "header_row", "missing")


def entropy(options: Namespace) -> None:
    """Estimate an entropy."""
    name = f"Entropy of {', '.join(options.columns)}"
    _report(options, name, [options.file], [options.columns], estimates.entropy, None)


def mi(options: Namespace) -> None:
    """Estimate a mutual information."""
    name = f"Mutual information of {', '.join(options.x)} with {', '.join(options.y)}"
    test = permutation.independence_test if options.test else None
    groups = [options.x, options.y]
    _report(options, name, [options.file], groups, estimates.mutual_information, test)


def kl(options: Namespace) -> None:
    """Estimate a divergence."""
    name = f"Divergence KL(P, Q) of {', '.join(options.columns)}"
    test = permutation.homogeneity_test if options.test else None
    files = [options.file_p, options.file_q]
    _report(options, name, files, [options.columns], estimates.kl_divergence, test)


def draw(options: Namespace) -> None:
    """Write a ranked set sample as CSV."""
    design = Design(options.set_size, options.cycles, options.stages)
    population, out = _read(options.file, options), options.out
    if out and out.exists() and out.samefile(options.file):
        raise InputError(f"--out {out} is the population's own file. Choose another name.")
    seed = secrets.randbelow(10**9) if options.seed is None else options.seed
    sample = to_csv(sampling.draw(population, design, rank_by=options.rank_by, rng=seed))
    if out:
        write_whole(out, sample)
    else:
        sys.stdout.buffer.write(sample.encode())
    _notify(population.attrs["notes"])
    print(
        f"Drew {design.size:,} units from {len(population):,} by {design.scheme}, with set size "
        f"{design.set_size}, {design.cycles:,} cycles and seed {seed}.",
        file=sys.stderr,
    )


def _read(file: str, options: Namespace) -> pd.DataFrame:
    return read_rows(file, **{name: getattr(options, name, None) for name in _READING})


def _notify(notes: list[str]) -> None:
    for note in notes:
        print(f"Warning: {note}", file=sys.stderr)


def _report(
    options: Namespace,
    name: str,
    files: list[str],
    groups: list[list[str]],
    estimator: Callable[..., Estimate],
    test: Callable[..., permutation.PermutationResult] | None,
) -> None:
    samples = [_read(file, options) for file in files]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the results carry them too
        estimate = estimator(*samples, *groups, method=options.method, bandwidth=options.bandwidth)
        interval = estimate.confidence_interval(options.level, rng=options.seed)
        tested = test(*samples, *groups, rng=options.seed) if test else None
    notes = [note for sample in samples for note in sample.attrs["notes"]]
    notes += [*estimate.notes, *interval.caveats, *(tested.notes if tested else ())]
    notes = list(dict.fromkeys(notes))
    designs = [
        {
            "scheme": "RSS" if len(units.counts) > 1 else "SRS",
            "units": len(units.ranks),
            "set_size": len(units.counts),
            "cycles": units.cycles,
            "units_by_rank": units.counts,
            "description": units.describe(),
        }
        for units in estimate._recipe.samples
    ]
    result: dict[str, Any] = {
        "value": estimate.value,
        "unit": "nats",
        "interval": [end if math.isfinite(end) else None for end in interval],
        "level": options.level,
        "method": estimate.method,
        "bandwidth": estimate.bandwidth,
        "design": designs[0] if len(designs) == 1 else dict(zip("pq", designs, strict=True)),
        "notes": notes,
    }
    titles = ["Design"] if len(designs) == 1 else ["Design of P", "Design of Q"]
    lines = [f"{title}: {d['description']}" for title, d in zip(titles, designs, strict=True)]
    lines += [f"{name}: {estimate.value:.5f} nats", f"Method: {estimate.method}"]
    if (gamma := estimate.bandwidth) is not None:
        widths = gamma if isinstance(gamma, tuple) else (gamma,)
        lines[-1] += f", with bandwidth {' and '.join(f'{width:.4g}' for width in widths)}"
    lines.insert(
        -1, f"{options.level * 100:g}% interval: {interval[0]:.3f} to {interval[1]:.3f} nats"
    )
    if isinstance(estimate, InformationEstimate):
        result["standardized"] = estimate.standardized
        lines.insert(-1, f"Standardized, 1 - exp(-2I): {estimate.standardized:.3f}")
    if tested:
        result["test"] = {"statistic": tested.statistic, "pvalue": tested.pvalue}
        hypothesis = "independence" if len(files) == 1 else "homogeneity"
        lines.append(f"Permutation test of {hypothesis}: p = {tested.pvalue:.4f}")
    _notify(notes)
    print(json.dumps(result, indent=2, allow_nan=False) if options.json else "\n".join(lines))
