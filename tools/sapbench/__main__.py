"""Runs the paper's experiments through psacert, and writes the records, a report and figures.

python -m tools.sapbench [--snap FOLDER] [--quick]
"""

from __future__ import annotations

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from time import monotonic

import pandas as pd
from rich.console import Console
from rich.progress import track

from psacert.runtime import parallel
from tools.measuring import ROOT, machine
from tools.sapbench import figures, tables, trials
from tools.sapbench.instances import instances


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m tools.sapbench", description=__doc__.splitlines()[0]
    )
    parser.add_argument("--snap", type=Path, help="the folder with ca-HepTh and email-Enron")
    parser.add_argument("--quick", action="store_true", help="small graphs and few draws")
    parser.add_argument("--out", type=Path, default=ROOT / "build/sapbench")
    given, start, console = parser.parse_args(), monotonic(), Console(stderr=True)
    chosen = instances(given.snap, given.quick)
    if not given.snap:
        console.print("Without --snap, the two SNAP networks are left out.")
    given.out.mkdir(parents=True, exist_ok=True)

    with ProcessPoolExecutor(parallel.threads(), multiprocessing.get_context("spawn")) as pool:
        futures = [pool.submit(trials.records, instance, given.quick) for instance in chosen]
        for future in track(as_completed(futures), "SAPBench", len(futures), console=console):
            future.result()
    records = pd.DataFrame([record for future in futures for record in future.result()])
    is_ours = records.method == trials.BEST
    records[~is_ours].to_csv(given.out / "records.csv", index=False)
    records[is_ours].to_csv(given.out / "best.csv", index=False)

    records = tables.prepared(records)
    summary = (
        f"{(~is_ours).sum():,} trials of the paper's methods and {is_ours.sum():,} of `--best`, "
        f"in {monotonic() - start:.0f} seconds on {machine()}."
    )
    report = [f"# SAPBench\n\n{summary} The paper's figures are in brackets.\n"]
    if given.quick:
        report.append("This is the quick mode: its graphs and counts are not the paper's.\n")
    report += [f"## {title}\n\n{text}" for title, text in tables.sections(records)]
    report.append("## Figures\n")
    for name, figure in figures.figures(records):
        figure.savefig(given.out / f"{name}.png", dpi=100)
        report.append(f"![{name}]({name}.png)\n")
    (given.out / "report.md").write_text("\n".join(report), encoding="utf-8")
    print(f"{summary}\nThe report is {given.out / 'report.md'}.")


if __name__ == "__main__":
    main()
