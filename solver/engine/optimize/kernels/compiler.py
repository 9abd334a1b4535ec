"""The decorators that compile a kernel, and the records that kernels work on."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np
from numba import njit

# Counting references to arrays would take most of a kernel's time, and they allocate none.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SHARED_CODE = crc32(Path(__file__).with_name("reel_value.py").read_bytes())


def record(whole: str, real: str = "", first: Any = ()) -> np.dtype[Any]:
    """A structured type, from the names of its whole and its real fields."""
    return np.dtype([*first, *((n, np.int64) for n in whole.split()), *((n, float) for n in real.split())])


def inner(function: Callable[..., Any]) -> Any:
    """For a function that only kernels call."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return njit(**options)(function)


def summing(function: Callable[..., Any]) -> Any:
    """As `inner`, but sums may be taken in any order, which lets them use vector instructions."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "fastmath": {"reassoc", "contract"}}
    return njit(**options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """For a function that Python calls."""
    # Numba's cache notices a change only in the function's own file, so the shared file goes in its name.
    function.__qualname__ += f"_{_SHARED_CODE:x}"
    try:
        return njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:
        # No folder can be written to, so each process compiles for itself.
        return njit(nogil=True, **_OPTIONS)(function)
