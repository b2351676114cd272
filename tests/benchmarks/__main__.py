"""`make bench`: prints a table of ratios, and fails if a target is missed. Arguments name the modules to run."""

import os
import sys
from importlib import import_module

import django

os.environ |= {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg", "DJANGO_SETTINGS_MODULE": "tests.settings"}
django.setup()

print("| Work | Beside | Labsite | Beside it | Ratio | Target |\n|---|---|---|---|---|---|")
missed = False
for module in sys.argv[1:] or ("engine", "site", "checking", "load", "growth", "deadline", "faults"):
    for benchmark in import_module(f"tests.benchmarks.{module}").BENCHMARKS:
        for outcome in benchmark():
            print(outcome, flush=True)
            missed |= not outcome.is_met
sys.exit(missed)
