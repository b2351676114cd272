"""Print how often each simulated result's 95 % interval holds the truth: python -m tests.intervals [NAME…]."""

import argparse
import importlib
import time
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", help="only the scenarios whose module or name contains one of these")
parser.add_argument("--trials", type=int)
parser.add_argument("--seed", type=int, default=1)
options = parser.parse_args()

for path in sorted(Path(__file__).parent.glob("test_*.py")):
    for name, scenario in importlib.import_module(f"tests.intervals.{path.stem}").SCENARIOS.items():
        if options.names and not any(wanted in f"{path.stem}:{name}" for wanted in options.names):
            continue
        start = time.process_time()
        rates = scenario.rates(options.trials, options.seed)
        print(f"{name}: {rates[0].trials} trials, {time.process_time() - start:.1f} s", flush=True)
        for rate in rates:
            notes = [f"no number in {100 * rate.refused:.1f} %"] * bool(rate.refused)
            notes += ["a limit"] * rate.is_limit + ["MISSES"] * scenario.misses(rate)
            print(f"  {100 * rate.covered:5.1f} %  {', '.join([rate.label, *notes])}", flush=True)
