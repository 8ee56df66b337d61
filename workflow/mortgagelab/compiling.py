"""How kernels are compiled and where the result is kept."""

import fcntl
import gc
import hashlib
import math
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from mortgagelab.resources import cache_folder

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "nsz"},
}
_NUMBA: Any = numba.config
_CACHE_LINE = 64  # bytes


class _Part(JITCodeLibrary):
    """Code that runs only within its callers. Numba would optimise each such function and turn it
    into machine code, and then do both again in the caller, which doubles the time to compile."""

    codegen: Any = SimpleNamespace(set_env=lambda *_: None)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _Part(target.codegen(), "part"), *others)


# Without Numba's runtime, no references to arrays are counted.
INNER: Any = _OPTIONS | {"forceinline": True, "_nrt": False}
INNER |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": _PartCompiler}


def inlined(function: Callable[..., Any]) -> Any:
    return numba.njit(forceinline=True, **_OPTIONS)(function)


def inner(function: Callable[..., Any], **options: Any) -> Any:
    """Like `inlined`, but quicker to compile: it allocates nothing, and Python cannot call it."""
    part: Any = numba.njit(**INNER | options)(function)
    if template_for := getattr(part, "get_call_template", None):  # not under NUMBA_DISABLE_JIT
        # Numba would compile it anew for each constant that it is called with.
        part.get_call_template = lambda kinds, named: template_for(
            tuple(map(numba.types.unliteral, kinds)), named
        )
    return part


def apart(function: Callable[..., Any]) -> Any:
    """Like `inner`, but not copied into each of its callers."""
    return inner(function, forceinline=False)


def share(*functions: Callable[..., Any]) -> None:
    """Let compiled code call plain functions by their own names."""
    for function in functions:
        register_jitable(**INNER)(function)


def compiled(
    *sources: str, allocates: bool = True, meets_nan: bool = False
) -> Callable[[Callable[..., Any]], Any]:
    """Compile, with a cache in the user's folder, which a read-only installation can write to.

    Numba notices changes to the function's own file alone, so the folder is named after the
    other source files that are compiled into it.
    """
    digest = hashlib.sha256(b"".join(Path(s).read_bytes() for s in (__file__, *sources)))
    folder = Path(_NUMBA.CACHE_DIR or cache_folder(), digest.hexdigest()[:16])
    options: dict[str, Any] = _OPTIONS | {"_nrt": allocates, "no_cfunc_wrapper": True}
    if meets_nan:
        options["fastmath"] = False

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            return numba.njit(**options)(function)
        before, _NUMBA.CACHE_DIR = _NUMBA.CACHE_DIR, str(folder)
        try:
            kernel: Any = numba.njit(cache=os.access(folder, os.W_OK), **options)(function)
        finally:
            _NUMBA.CACHE_DIR = before
        if hasattr(kernel, "compile"):  # not under NUMBA_DISABLE_JIT
            kernel.compile = _in_turn(kernel.compile, folder / f"{function.__name__}.lock")
        return kernel

    return decorate


def _in_turn(compile_or_load: Callable[[Any], Any], lock: Path) -> Callable[[Any], Any]:
    """Of the steps that need a kernel at once, one compiles it and the others then load it."""

    def locked(signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as stack:
            with suppress(OSError):
                fcntl.flock(stack.enter_context(lock.open("a")), fcntl.LOCK_EX)
            if gc.isenabled():  # it would find little among the compiler's many objects
                gc.disable()
                stack.callback(gc.enable)
            return compile_or_load(signature)

    return locked


def aligned_empty(shape: tuple[int, ...], dtype: Any = np.float32) -> np.ndarray:
    """An array that starts on a cache line, so that no vector load has to read two of them."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.empty(size + _CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(shape)


def as_aligned(values: np.ndarray) -> np.ndarray:
    """Contiguous, aligned float32 values: the array itself if it is so already."""
    fits = values.dtype == np.float32 and values.flags.c_contiguous
    if fits and values.ctypes.data % _CACHE_LINE == 0:
        return values
    copy = aligned_empty(values.shape)
    copy[...] = values
    return copy
