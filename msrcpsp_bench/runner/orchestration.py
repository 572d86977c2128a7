"""Moved to ``resuming``."""

from typing import Any

from msrcpsp_bench.runner import resuming

OpenExperiment = resuming.OpenExperiment


def open_experiment(experiment: Any, path: Any, policy: Any, say: Any) -> Any:
    return resuming.open_experiment(experiment, path, policy)
