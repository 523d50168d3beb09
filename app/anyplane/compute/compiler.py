"""Numba's side of building a kernel: compile a variant, or take it from the cache."""

import logging
import pickle
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numba
from numba.core import compiler, compiler_lock, serialize

from anyplane.compute import cache
from anyplane.compute.variants import Variant, example_of

_log = logging.getLogger(__name__)


def load(variant: Variant) -> Callable[..., Any] | None:
    """The kernel with its cached machine code; None if there is none that suits this processor."""
    code = cache.read(variant)
    function: Callable[..., Any] = _function(variant)
    try:
        return function if code is not None and _install(function, code) else None
    except Exception:
        _log.info("Could not load %s from the cache", variant.name, exc_info=True)
        return None


def build(variant: Variant) -> Callable[..., Any]:
    """The kernel, ready for this variant's arguments. This may take seconds."""
    if loaded := load(variant):
        return loaded
    function = _function(variant)
    signature = tuple(numba.typeof(example_of(kind)) for kind in variant.kinds)
    function.compile(signature)
    try:
        _keep(variant, function, signature)
    except Exception:
        _log.info("Could not cache %s", variant.name, exc_info=True)
    compiled: Callable[..., Any] = function
    return compiled


def _function(variant: Variant) -> Any:
    return getattr(import_module(variant.module), variant.name)


# These two do what Numba's own cache does, through names that it does not promise to keep. Should
# they go, kernels are merely compiled at every start.
def _keep(variant: Variant, function: Any, signature: tuple[Any, ...]) -> None:
    result = function.overloads[signature]
    if not result.library.has_dynamic_globals:
        cache.write(variant, _processor(function) + serialize.dumps(result._reduce()))


def _install(function: Any, code: bytes) -> bool:
    processor, context = _processor(function), function.targetctx
    if not code.startswith(processor):
        return False
    with compiler_lock.global_compiler_lock:
        # This takes longer than all the rest, and lean kernels need none of what it sets up.
        if function.targetoptions.get("_nrt", True):
            context.refresh()
        result = compiler.CompileResult._rebuild(context, *pickle.loads(code[len(processor) :]))
        if result.signature.args not in function.overloads:
            context.insert_user_function(result.entry_point, result.fndesc, [result.library])
            function.add_overload(result)
    return True


def _processor(function: Any) -> bytes:
    return repr(function.targetctx.codegen().magic_tuple()).encode()
