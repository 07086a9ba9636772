"""The exposures of `layers` beside those of `peel` and `lite`, on each family at its largest size.

python -m tools.sapbench.layers [FOLDER]    # with SNAP's ca-HepTh and email-Enron
"""

import sys
from pathlib import Path

import psacert
from tools.measuring import table
from tools.sapbench.instances import instances

_METHODS = ("peel", "layers", "lite")


def main() -> None:
    found = instances(Path(sys.argv[1]) if sys.argv[1:] else None, quick=False)
    rows = []
    for family, instance in {each.family: each for each in found if each.size or each.path}.items():
        graph = instance.graph()
        plans = [psacert.plan(graph, method=method) for method in _METHODS]
        reports = [psacert.forecast(graph, plan) for plan in plans]
        exposures = " / ".join(str(report["max_exposure"]) for report in reports)
        ratios = " / ".join(f"{report['expected_ideal_ratio']:.3f}" for report in reports)
        rows.append((family, f"{graph.n:,}", exposures, ratios))
    print(table((" / ".join(_METHODS), "n", "largest exposure", "idealized ratio"), rows))


if __name__ == "__main__":
    main()
