"""`make bench`, or `python -m tests.benchmarks studies`. Fails where a target is missed."""

import os
import sys
import warnings
from importlib import import_module

from leanbci.cli import BLAS_THREADS
from leanbci.errors import LeanbciWarning

os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
warnings.simplefilter("ignore", LeanbciWarning)
names = sys.argv[1:] or ["ratios", "update_latency", "commands"]
passed = [import_module(f"tests.benchmarks.{name}").main() for name in names]
sys.exit(0 if all(passed) else "A target was missed.")
