"""python -m benchmarks [--quick] [NAME ...]: measure the project against its targets."""

from __future__ import annotations

import argparse
import os
import platform
import sys
from importlib import metadata

PACKAGES = (
    "numpy",
    "scipy",
    "scikit-learn",
    "scikit-optimize",
    "optuna",
    "torch",
    "ioh",
    "moocore",
)
THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> int:
    # Set before NumPy loads. On matrices this small, BLAS threads mostly measure the scheduler.
    os.environ.update(dict.fromkeys(THREADS, "1"))
    try:
        versions = ", ".join(f"{name} {metadata.version(name)}" for name in PACKAGES)
    except metadata.PackageNotFoundError as error:
        sys.exit(f"The benchmarks need {error.name}: run them with `python3 build.py bench`.")
    from . import browser, columns, core, forecasts, goals, libraries, regret, tables

    cases = {
        "frame": core.frame,
        "fit": core.fitting,
        "branin": core.branin,
        "bbob": regret.bbob,
        "many-inputs": regret.many_inputs,
        "mixed": regret.mixed,
        "goals": goals.rows,
        "sparse": core.sparse,
        "million": core.million,
        "data": tables.data,
        "columns": columns.rows,
        "forecasts": forecasts.rows,
        "libraries": libraries.rows,
        "start": browser.start,
        "returning": browser.returning,
        "turning": browser.turning,
        "first-drag": browser.first_drag,
        "single-file": browser.single_file,
        "response": browser.response,
        "memory": browser.memory,
        "peak": browser.peak,
        "rereading": browser.rereading,
    }

    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(cases)}")
    parser.add_argument("--quick", action="store_true", help="toy sizes, to see that it all runs")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in cases]:
        parser.error(f"no benchmark is called {unknown[0]!r}; choose from {', '.join(cases)}")

    print(f"{platform.machine()}, {os.cpu_count()} cores, one BLAS thread")
    print(f"Python {platform.python_version()}, {versions}")
    if arguments.quick:
        print("Toy sizes: these figures say nothing about the targets.")
    missed = 0
    for name in arguments.names or cases:
        print(f"\n{name}", flush=True)
        for row in cases[name](arguments.quick):
            verdict = (
                "" if arguments.quick or row.target is None else "met" if row.met else "MISSED"
            )
            missed += verdict == "MISSED"
            target = "" if row.target is None else f"target {row.relation} {row.target:g}"
            print(
                f"  {row.label:<56}{row.value:>9.3g}  {target:<18}{verdict:<8}{row.detail}",
                flush=True,
            )
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
