"""Solvers that keep something from call to call. Each prints what it finds."""

import os
import random

import numpy as np
from unruly import first_capable

CALLS = []


def _closure():
    count = 0

    def counted():
        nonlocal count
        return (count := count + 1)

    return counted


counted = _closure()


def hoarding(instance, objective, budget, rng, seen=[]):  # noqa: B006
    import json

    import late_helper

    seen.append(1), CALLS.append(1), late_helper.CALLS.append(1)
    json.calls = getattr(json, "calls", 0) + 1
    os.environ["CALLS"] = os.environ.get("CALLS", "") + "1"
    print(len(seen), len(CALLS), len(late_helper.CALLS), counted(), json.calls, os.environ["CALLS"])
    # Not a literal: its order can depend on whether Python has just compiled the module.
    moves = ["swap", "shift", "flip", "turn"]
    print(random.random(), np.random.rand(), list(set(moves)))
    print(os.getppid())
    return first_capable(instance)
