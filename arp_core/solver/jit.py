"""Decorators for the functions that kernels call.

They are compiled without reference counts, which would cost more than a move does, so they cannot allocate.
Their names begin as those in `compiled` do, because that is how it finds the source that its cache depends on.
"""

from __future__ import annotations

from typing import cast

from numba.extending import register_jitable

from ..compiled import Function


def kernel_part(function: Function) -> Function:
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    return cast(Function, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))
