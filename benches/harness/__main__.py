"""Fetches public instances, runs orthant and its peers on them, and checks every answer.

The exit status is 1 when one of orthant's answers is wrong or an instance cannot be fetched, and 2 for wrong usage.
"""

import argparse
import json
import math
import os
import sys
from pathlib import Path

from . import fetch, score, sets
from .files import run as files
from .plans import run as plans

ROOT = Path(__file__).parent.parent.parent
RELEASE = ROOT / "target/release"


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def whole(text: str) -> int:
    if int(text) < 0:
        raise ValueError(text)
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    folder = os.environ.get("ORTHANT_DATA") or ROOT / "benches/data"

    def command(name: str, summary: str, binary: str = "", limit: float = 10.0) -> argparse.ArgumentParser:
        it = commands.add_parser(name, help=summary, description=summary)
        it.add_argument("--data", type=Path, default=folder, help="by default ORTHANT_DATA, or else benches/data")
        if binary:
            it.add_argument("--binary", type=Path, default=RELEASE / binary, help=f"by default target/release/{binary}")
            it.add_argument(
                "--time-limit", type=positive, default=limit, metavar="SECONDS", help=f"by default {limit:g}"
            )
            it.add_argument("--threads", type=whole, default=1, metavar="N")
        if name != "fetch":
            it.add_argument("--shuffle", type=whole, metavar="SEED", help="reorder each instance first")
        if name not in ("fetch", "plot"):
            it.add_argument("--only", type=lambda text: text.split(","), default=[], help="instances or kinds: A,B,C")
        return it

    it = command("fetch", "fill the data folder")
    it.add_argument("sets", nargs="*", metavar="SET", help=f"by default all: {', '.join(sets.names())}")
    it.add_argument("--from", dest="folder", type=Path, help="take the files from this folder, and download nothing")
    it.add_argument("--mirror", default=fetch.GITHUB, metavar="URL", help=f"in place of {fetch.GITHUB}")

    it = command("files", "solve a set of MPS, QPS, CBF or DIMACS files", "orthant", 60.0)
    it.add_argument("set", help="a name in benches/sets, or the path of such a list")
    it.add_argument("--peer", action="append", default=[], choices=files.PEERS)
    it.add_argument("--method", default="auto", help="orthant's; with ipm, HiGHS uses its interior point too")
    it.add_argument("--relax", action="store_true", help="solve the continuous relaxations")
    it.add_argument("--shift", type=positive, default=0.01, help="the seconds by which the geometric mean is shifted")

    it = command("plans", "solve the schedules, routes, rosters and sites", "planning")
    it.add_argument("--peer", action="append", default=[], choices=plans.PEERS)
    command("dump", "write those problems as FOLDER/NAME.json").add_argument("folder", type=Path)
    command("plot", "record quality against time, and draw it", "planning").add_argument("output", type=Path)
    return parser


def _execute(it: argparse.Namespace) -> bool:
    if it.command == "fetch":
        instances = [instance for name in it.sets or sets.names() for instance in sets.load(name)]
        return fetch.fetch(instances, it.data, it.folder, it.mirror)
    if it.command == "files":
        settings = files.Settings(it.binary, it.peer, it.time_limit, it.threads, it.method, it.shuffle, it.relax)
        return files.run(sets.select(it.set, it.only, it.data), it.data, settings, it.shift)
    if it.command == "dump":
        it.folder.mkdir(parents=True, exist_ok=True)
        for instance in sets.select("planning", it.only, it.data):
            (it.folder / f"{instance.name}.json").write_text(json.dumps(plans.load(instance, it.data, it.shuffle)))
        return True
    budget = plans.Settings(it.binary, it.time_limit, it.threads, it.shuffle)
    if it.command == "plans":
        return plans.run(sets.select("planning", it.only, it.data), it.data, budget, it.peer)
    from .plot import plot

    plot(it.data, budget, it.output)
    return True


def main() -> int:
    try:
        return 0 if _execute(_parser().parse_args()) else 1
    except (sets.UsageError, OSError, score.Wrong) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1 if isinstance(error, score.Wrong) else 2


if __name__ == "__main__":
    sys.exit(main())
