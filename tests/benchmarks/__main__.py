import importlib
import platform
import sys

GROUPS = [
    "matching",
    "search",
    "undecided",
    "many_moments",
    "twenty_moments",
    "forms",
    "cycles",
    "monocyclic",
    "distributions",
    "bounds",
    "extremes",
    "regions",
    "em",
    "mixtures",
    "kept_moments",
    "reading",
    "queues",
    "analysis",
    "traffic",
]


def main(names):
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"unknown group {', '.join(sorted(unknown))}; choose from {', '.join(GROUPS)}")
    print(f"Python {platform.python_version()} on {platform.machine()}\n")
    print("| Measure | exactph | Beside | Ratio |\n|---|---|---|---|")
    for name in names or GROUPS:
        for row in importlib.import_module(f"tests.benchmarks.{name}").run():
            print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
