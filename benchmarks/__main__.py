"""Run a suite and print Markdown tables: `python -m benchmarks speed [module ...]`.

A module of a suite has a docstring, whose first line is its heading, and `run()`, which yields
rows. The exit status is 1 if a target is missed.
"""

import argparse
import importlib
import pkgutil
import sys

REFERENCE_HEADINGS = {"speed": "Peer", "replication": "Paper", "skill": "Peers"}
VERDICTS = {True: "met", False: "MISSED", None: ""}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("suite", choices=REFERENCE_HEADINGS)
    parser.add_argument("modules", nargs="*", help="all of the suite, if none is named")
    arguments = parser.parse_args()
    suite = importlib.import_module(f"benchmarks.{arguments.suite}")
    names = arguments.modules or [found.name for found in pkgutil.iter_modules(suite.__path__)]
    missed = 0
    for name in names:
        module = importlib.import_module(f"{suite.__name__}.{name}")
        print(f"\n## {module.__doc__.splitlines()[0].rstrip('.')}\n")
        print(f"| What | {REFERENCE_HEADINGS[arguments.suite]} | tsnl | Target | Verdict |")
        print("|---|---|---|---|---|")
        for row in module.run():
            verdict = VERDICTS[row.met]
            missed += verdict == "MISSED"
            cells = [row.what, row.reference, row.ours, row.target, verdict]
            print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\nTargets missed: {missed}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
