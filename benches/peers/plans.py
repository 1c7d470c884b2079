"""A peer on one planning problem: `python -m peers.plans PEER FILE.json --time-limit SECONDS --threads N`.

It prints what `src/bin/planning` would. The clock starts once Python has loaded the peer.
"""

import argparse
import importlib
import json
import os
import time
from pathlib import Path

from .budget import Budget

PORTFOLIO = 8
"""The fewest workers with which CP-SAT runs its main searches. They share the cores that `--threads` allows."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["cpsat", "cpsat-portfolio", "pyvrp", "highs"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    name, _, portfolio = options.peer.partition("-")
    if portfolio:
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.threads])
    # OR-Tools and highspy each bring a copy of HiGHS, and cannot be loaded together.
    module = importlib.import_module(f"peers.{name}_plans")
    budget = Budget(time.monotonic(), options.time_limit, PORTFOLIO if portfolio else options.threads)
    answer = module.solve(json.loads(options.file.read_bytes()), budget)
    print(json.dumps(answer | {"seconds": budget.elapsed(), "trace": budget.trace}))


if __name__ == "__main__":
    main()
