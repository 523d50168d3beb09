"""Kernels that are compiled in the background, so that no caller waits for the compiler."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from typing import Any, Literal, cast

import numpy as np

Policy = Literal["background", "wait", "off"]

_policy = cast(Policy, os.environ.get("ANYPLANE_KERNELS", "background"))
_compiler = ThreadPoolExecutor(1, thread_name_prefix="anyplane-compiler")


def set_policy(policy: Policy) -> Policy:
    """Compile in the background, wait for the compiler, or never use it. Returns the old policy."""
    global _policy
    old, _policy = _policy, policy
    return old


class Kernel:
    """A function in a kernel module, named rather than imported because Numba is slow to load."""

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name
        self._builds: dict[object, Future[Callable[..., Any]]] = {}

    def compiled_for(self, *arguments: object, wait: bool = False) -> Callable[..., Any] | None:
        """The kernel if it is ready for arguments of these types; None says to use NumPy for now.

        With `wait` the answer is None only when kernels are switched off.
        """
        if _policy == "off":
            return None
        key = tuple(_kind(argument) for argument in arguments)
        if key not in self._builds:
            self._builds[key] = _compiler.submit(self._build, arguments)
        build = self._builds[key]
        return build.result() if wait or _policy == "wait" or build.done() else None

    def _build(self, arguments: tuple[object, ...]) -> Callable[..., Any]:
        import numba

        function = getattr(import_module(self._module), self._name)
        function.compile(tuple(numba.typeof(argument) for argument in arguments))
        return cast(Callable[..., Any], function)


def _kind(argument: object) -> object:
    if isinstance(argument, np.ndarray):
        flags = argument.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return argument.dtype, argument.ndim, layout, flags.writeable
    return type(argument)
