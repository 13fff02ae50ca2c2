"""Setting our results beside the paper's, with a verdict that is computed and never typed."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd

from ..files.bundled import ROOT
from ..files.writer import to_csv
from ..publishing.execute import execute, reported
from .outputs import emit
from .wording import listing

VERDICTS = ("reproduced", "explained", "differs", "no data")
#: The chapter that recomputes each part of the paper.
CHAPTERS = {
    "table-1": "bandwidth",
    "table-2": "efficiency",
    "table-3": "mutual-information",
    "table-4": "simulation",
    "table-5": "trees",
    "trees": "trees",
    "body-fat": "body-fat",
}
_COLUMNS = ["id", "source", "quantity", "paper", "ours", "mc_error", "verdict", "note"]
_SETTINGS = ["measure", "stages", "set_size", "n", "rho", "p", "variables"]
_PAPER_REPLICATIONS = 10_000
_GRID_STEP, _FLAT = 0.05, 0.02


def printed(*sources: str) -> pd.DataFrame:
    """Return the paper's results: `paper` as printed, with its digits, and `value` as a number."""
    results = pd.read_csv(ROOT / "data" / "paper-results.csv", dtype={"paper": str})
    results["value"] = results["paper"].astype(float)
    return results[results["source"].isin(sources or CHAPTERS)]


def match(source: str, results: pd.DataFrame) -> pd.DataFrame:
    """Keep the results at the paper's settings, and mark in `agrees` those that meet the rule.

    `results` has the columns of its settings, and then either `ours` (with `mc_error` and
    `replications` if it was simulated), or `d1` and `mean_square` along each MSE curve.
    """
    keys = [key for key in _SETTINGS if key in results]
    found = printed(source).merge(results.drop(columns="quantity", errors="ignore"), on=keys)
    if "d1" in found:
        at_paper = found[np.isclose(found["d1"], found["value"])].set_index("id")["mean_square"]
        found = found.loc[found.groupby("id", sort=False)["mean_square"].idxmin()]
        found["excess"] = found["id"].map(at_paper) / found["mean_square"] - 1
        near = (found["d1"] - found["value"]).abs() <= _GRID_STEP + 1e-9
        return found.assign(
            ours=found["d1"], mc_error=np.nan, agrees=near | (found["excess"] <= _FLAT)
        )
    if "mc_error" not in found:
        found = found.assign(mc_error=0.0, replications=0)
    # The paper gives no errors. Its own are taken to be ours, scaled to its replications.
    combined = found["mc_error"] * np.sqrt(1 + found["replications"] / _PAPER_REPLICATIONS)
    half_digit = np.array([0.5 / 10 ** len(text.split(".")[1]) for text in found["paper"]])
    gap = (found["ours"] - found["value"]).abs()
    return found.assign(agrees=gap <= half_digit + 3 * combined + 1e-12)


def judge(source: str, results: pd.DataFrame, departed: pd.DataFrame | None = None) -> pd.DataFrame:
    """Give a verdict on each of the paper's results that `results` recomputes.

    `departed` holds the same under a departure from the text, named in its column `departure`.
    One departure must serve a whole measure: a column of a table, or the table itself.
    """
    found = match(source, results).set_index("id")
    found["verdict"] = np.where(found["agrees"], "reproduced", "differs")
    found["departed"] = np.nan
    notes = {key: list[str]() for key in found.index}
    for key, excess in found.get("excess", pd.Series()).items():
        notes[key].append(f"The MSE at the paper's d1 is {excess:.1%} above our minimum.")
    if departed is not None:
        other = match(source, departed)
        if (other.groupby("measure")["departure"].nunique() > 1).any():
            raise ValueError("A measure may have only one departure from the text.")
        for row in other.to_dict("records"):
            if found.loc[row["id"], "verdict"] == "differs":
                found.loc[row["id"], "departed"] = row["ours"]
                found.loc[row["id"], "verdict"] = "explained" if row["agrees"] else "differs"
                notes[row["id"]].append(f"With {row['departure']}: {row['ours']:.5g}.")
    return found.assign(note=[" ".join(parts) for parts in notes.values()]).reset_index()


def without_data(*sources: str, note: str) -> pd.DataFrame:
    """Give the verdict on results whose data cannot be had."""
    nothing = dict.fromkeys(("ours", "mc_error", "departed"), np.nan)
    return printed(*sources).assign(verdict="no data", note=note, **nothing)


def totals(verdicts: pd.DataFrame) -> str:
    """Count the verdicts in words."""
    counts = verdicts["verdict"].value_counts()
    return listing(f"*{name}* ({counts[name]})" for name in VERDICTS if name in counts)


def record(verdicts: pd.DataFrame) -> None:
    """Say how a chapter's results fared, and pass them on to the ledger."""
    if verdicts.empty:
        words = "The paper prints no result at these settings, so there is nothing to compare."
    else:
        words = (
            f"The verdicts on these {len(verdicts)} printed results, by "
            f"[the ledger's rule](ledger.md), are {totals(verdicts)}."
        )
    rows = verdicts[[*_COLUMNS, "departed"]].to_json(orient="records", double_precision=15)
    emit(words, kind="verdicts", text=words, rows=json.loads(rows))


def gather(*, seed: int, replications: int) -> pd.DataFrame:
    """Collect the verdicts: from this build's chapters, or else by executing them now."""
    folder = os.environ.get("RSSENTROPY_EXECUTED")

    def notebook(chapter: str) -> object:
        if folder:
            return nbformat.read(Path(folder, f"{chapter}.ipynb"), as_version=4)
        return execute(chapter, {"seed": seed, "replications": replications}, {})

    # A thread, because the kernel's own is already running an event loop.
    with ThreadPoolExecutor(1) as pool:
        executed = list(pool.map(notebook, dict.fromkeys(CHAPTERS.values())))
    rows = pd.DataFrame(row for n in executed for r in reported(n, "verdicts") for row in r.rows)
    rows = rows.astype({"ours": float, "mc_error": float, "departed": float})
    found = printed().merge(rows.drop(columns=_COLUMNS[1:4]), how="left", validate="1:1")
    if found["verdict"].isna().any():
        lacking = found.loc[found["verdict"].isna(), "id"].iloc[0]
        raise ValueError(f"No chapter judged {lacking}. Its defaults must be the paper's settings.")
    return found


def publish(verdicts: pd.DataFrame) -> None:
    """Offer the ledger as CSV."""
    rounded = {
        name: verdicts[name].map(lambda x: float(f"{x:.6g}")) for name in ("ours", "mc_error")
    }
    link = '<p class="launch"><a href="results/ledger.csv" download>ledger.csv</a></p>'
    emit(
        "`rssentropy run ledger` writes these rows to `tables/ledger.csv`.",
        kind="ledger",
        text=f"```{{raw}} html\n{link}\n```",
        csv=to_csv(verdicts.assign(**rounded)[_COLUMNS]),
    )
