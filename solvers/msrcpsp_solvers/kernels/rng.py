"""The kernels' random number generator: SplitMix64 (Steele, Lea and Flood, 2014).

Its state is an array of one word, which kernels pass along and update.
"""

import math

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel

RngState = NDArray[np.uint64]


def new_rng_state(rng: np.random.Generator) -> RngState:
    """A state drawn from the run's generator, so that the run's seed decides it."""
    return rng.integers(2**64, size=1, dtype=np.uint64)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """A random number between the two, uniform on a logarithmic scale. It is for Python code."""
    return low * math.pow(high / low, rng.random())


@inlined_kernel
def bits(rng_state: RngState) -> np.uint64:
    """64 random bits."""
    rng_state[0] += np.uint64(0x9E3779B97F4A7C15)
    z: np.uint64 = rng_state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined_kernel
def below(rng_state: RngState, count: Int64) -> int:
    """A whole number from 0 to ``count - 1``, for counts below 2**32."""
    return int(np.int64(((bits(rng_state) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@inlined_kernel
def uniform(rng_state: RngState) -> float:
    """A number in [0, 1)."""
    return float(np.int64(bits(rng_state) >> np.uint64(11))) * 2.0**-53


@inlined_kernel
def accepted_rise(rng_state: RngState, temperature: float) -> float:
    """The rise in energy that Metropolis's rule accepts this time."""
    return -temperature * math.log(1.0 - uniform(rng_state))
