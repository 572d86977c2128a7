"""How kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Annotated, Any, TypeVar, cast

import numba
import numpy as np

from msrcpsp_solvers.kernels.cache import KernelCache

_Kernel = TypeVar("_Kernel", bound=Callable[..., Any])

Int64 = Annotated[int, "int64"]
"""A parameter of an inlined kernel that callers give as integers of several types.

They are converted, so that the kernel is compiled only once.
"""

# With any other version, numba's own compiler gives the same results after a longer wait.
_TUNED_FOR_NUMBA = (0, 62) <= numba.version_info.short <= (0, 68)
if _TUNED_FOR_NUMBA:
    from msrcpsp_solvers.kernels.compiler import KernelCompiler

_LARGE = 30_000  # array entries


def lean_kernel(function: _Kernel) -> _Kernel:
    """Compiles on first use, releases the GIL, and caches the machine code on disk.

    The kernel allocates nothing, and so need not count references to its arrays. Counting is an
    atomic operation per array and call, which costs more than a small step does.
    """
    compiled = _compiled(function, _nrt=False)
    # Cached beside the source, or in the user's cache folder where that is read-only. With nowhere
    # to write, or no source to read, each process compiles for itself.
    with suppress(RuntimeError, OSError):
        compiled._cache = KernelCache(function, quick=_TUNED_FOR_NUMBA)
    return cast(_Kernel, compiled)


def inlined_kernel(function: _Kernel) -> _Kernel:
    """A lean kernel for inner loops, where passing a tuple of arrays costs more than the work.

    Only other kernels can call it. It is cached as a part of them.
    """
    compiled = _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)
    return cast(_Kernel, compiled)


def kernel_if_large(function: _Kernel) -> _Kernel:
    """A lean kernel that Python interprets if its arrays are small, which saves compiling it.

    It takes only flat arrays, may only index, measure or loop over them, and calls no other kernel.
    """
    compiled: Any = lean_kernel(function)

    @wraps(function)
    def call(*arrays: Any) -> Any:
        arrays = tuple(map(np.ascontiguousarray, arrays))
        if sum(map(len, arrays)) >= _LARGE:
            return compiled(*arrays)
        # A memoryview gives Python's own numbers, which are several times faster than numpy's.
        return cast(Any, function)(*(memoryview(array) for array in arrays))

    return cast(_Kernel, call)


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    if _TUNED_FOR_NUMBA:
        options.update(pipeline_class=KernelCompiler)
    return numba.njit(**options)(function)
