"""`make bench`: prints a table of ratios, and fails if a target is missed."""

import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["MPLBACKEND"] = "Agg"

from tests.benchmarks import engine

print("| Work | Beside | Labsite | Beside it | Ratio | Target |\n|---|---|---|---|---|---|")
missed = False
for benchmark in engine.BENCHMARKS:
    for outcome in benchmark():
        print(outcome, flush=True)
        missed |= not outcome.is_met
sys.exit(missed)
