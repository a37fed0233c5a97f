"""How the Numba kernels are declared, and cached on disk."""

from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, ClassVar, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler
from numba.core.runtime.nrt import rtsys

from cpsched.solvers.fast import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise; the bound allows for the rounding.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_INNER: dict[str, Any] = {**_OPTIONS, "_nrt": False, "no_cpython_wrapper": True}


class _Locator(caching._CacheLocator):
    """Numba's own locators check only a kernel's file, and miss changes to those that it calls.
    This one uses a folder that is named for all the kernels' sources."""

    @classmethod
    def from_function(cls, py_func: object, py_file: str) -> "_Locator | None":
        return cls() if kernel_cache.folder() else None

    def get_cache_path(self) -> str:
        return str(kernel_cache.folder())

    def get_source_stamp(self) -> str:
        return kernel_cache.fingerprint()

    def get_disambiguator(self) -> str:
        return "kernel"


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar[list[Any]] = [_Locator]  # type: ignore[misc]


class _Cache(caching.FunctionCache):
    """A damaged file is compiled again, and a full disk only loses the saving."""

    _impl_class = _Storage

    def load_overload(self, sig: object, target_context: object) -> Any:
        """Numba would first import all that compiling needs, which takes half a second. Compiled
        code needs only its runtime."""
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise nearly anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """A compiled function for Python to call. It is cached on disk where that can be written."""
    compiled = numba.njit(**_OPTIONS)(function)
    if kernel_cache.folder():
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


class _Fragment(codegen.JITCodeLibrary):
    """The code of a function that only kernels call. Numba would optimise and assemble it, with all
    that it calls, and then do so again for each caller. Here that is left to the kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)


class _FragmentCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Fragment(self.state.targetctx.codegen(), "fragment")
        return super().define_pipelines()


def _widening(compiled: Any) -> Any:
    """Take every signed whole number as 64 bits. Numba would otherwise compile the function again
    for each narrower type and each constant that it is called with."""
    template = compiled.get_call_template

    def widened(kind: Any) -> Any:
        is_whole = isinstance(kind, numba.types.Integer) and getattr(kind, "signed", False)
        return numba.types.int64 if is_whole else getattr(kind, "literal_type", kind)

    compiled.get_call_template = lambda args, named: template(tuple(map(widened, args)), named)
    return compiled


def inner(function: Function) -> Function:
    """A compiled function for kernels to call. It may not allocate, so it counts no references."""
    return cast(Function, numba.njit(**_INNER)(function))


def fragment(function: Function, inline: bool = False) -> Function:
    """As `inner`, for a kernel that is made of many functions: it compiles in half the time."""
    compiled = numba.njit(**_INNER, forceinline=inline, pipeline_class=_FragmentCompiler)(function)
    return cast(Function, _widening(compiled))


def inlined(function: Function) -> Function:
    """A `fragment` that is always copied into its callers."""
    return fragment(function, inline=True)
