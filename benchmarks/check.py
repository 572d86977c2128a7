"""How long ``msrcpsp check`` takes on a fast Python solver: ``python -m benchmarks.check``."""

import subprocess
import sys
from time import perf_counter

from benchmarks.report import Report

if __name__ == "__main__":
    report = Report("The conformance suite at its defaults, whole process")
    words = ["check", "--solver", "examples/cheapest.py:cheapest"]
    began = perf_counter()
    subprocess.run([sys.executable, "-m", "msrcpsp_bench", *words], check=True, capture_output=True)
    seconds = perf_counter() - began
    report.target("examples/cheapest.py", f"{seconds:.1f} s", "under 20 s", seconds < 20)
    report.finish()
