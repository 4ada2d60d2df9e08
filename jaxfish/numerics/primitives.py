"""Operations of jaxfish's own, which JAX may stop accepting, as `jax.extend` is not stable."""

from collections.abc import Callable
from typing import Any

from jax import Array


def linear_primitive(
    name: str,
    plain: Callable[..., Array],
    *,
    like: Callable,
    batched: Callable,
    transposed: Callable,
    indices: int = 0,
    on_cpu: Callable[..., Array] | None = None,
) -> Callable[..., Array]:
    """`plain`, which is linear in its first argument, as one step that no transformation opens.

    Arrays of `indices` may follow. The rules give the result's type, its `vmap` and its transpose.
    A JAX that does not take them gets `plain` itself, with the same values and derivatives.
    """
    try:
        from jax.extend.core import Primitive
        from jax.interpreters import ad, batching, mlir

        primitive = Primitive(name)
        primitive.def_impl(plain)
        primitive.def_abstract_eval(like)
        for platform, function in ((None, plain), ("cpu", on_cpu or plain)):
            lowering = mlir.lower_fun(function, multiple_results=False)
            mlir.register_lowering(primitive, lowering, platform=platform)

        def change(tangent: Array, _: Array, *others: Any) -> Array:
            return primitive.bind(tangent, *others)

        def pulled_back(cotangent: Any, first: Any, *others: Any) -> tuple[Any, ...]:
            back = None if type(cotangent) is ad.Zero else transposed(cotangent, first, *others)
            return back, *[None] * indices

        ad.defjvp(primitive, change, *[None] * indices)
        ad.primitive_transposes[primitive] = pulled_back
        batching.primitive_batchers[primitive] = batched
    except (ImportError, AttributeError, TypeError):
        return plain
    return primitive.bind
