import functools
import runpy
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from jaxfish.numerics import compiling, gather, kernels
from jaxfish.numerics.cellwise import cellwise
from jaxfish.numerics.elementary import at_least, at_most
from jaxfish.numerics.gather import take
from jaxfish.numerics.kernels import in_one_kernel, staged

RANDOM = np.random.default_rng(0)
TABLES, ROWS = RANDOM.normal(size=(3, 8)), RANDOM.integers(0, 8, (3, 5)).astype(np.int32)
TRANSFORMS = {
    "plain": lambda f: f,
    "gradient": jax.grad,
    "forward": jax.jacfwd,
    "hessian": jax.hessian,
    "reverse twice": lambda f: jax.jacrev(jax.grad(f)),
}


@pytest.fixture(params=["with the hook", "without it"])
def hook(request, monkeypatch):
    if request.param == "without it":
        monkeypatch.setitem(sys.modules, "jax.experimental.scheduling_groups", None)
    jax.clear_caches()
    yield request.param == "with the hook"
    jax.clear_caches()


def test_the_hook_reaches_the_compiler_and_is_not_needed(hook, float64):
    def doubling(x, unused):
        loop = functools.partial(
            jax.lax.while_loop, lambda x: x.sum() < 100, lambda x: staged(2 * x)
        )
        return in_one_kernel(lambda: (loop(x), unused + 1)[0])

    kernel, start = jax.jit(jax.vmap(doubling)), np.array([[1.0, 2], [30, 40]])
    np.testing.assert_array_equal(kernel(start, start), [[64, 128], [60, 80]])
    assert ("inlineable" in kernel.lower(start, start).as_text()) == hook


@pytest.mark.parametrize("transform", TRANSFORMS.values(), ids=TRANSFORMS)
def test_staging_changes_no_value_or_derivative(transform, float64):
    def loss(stage):
        def step(x, _):
            whole, part = stage((jnp.arange(8), jnp.sin(x)))
            return x + whole * part / 8, None

        return lambda x: jnp.sum(jax.lax.scan(step, x, length=3)[0] ** 2)

    ours, plain = (jax.jit(jax.vmap(transform(loss(s))))(TABLES) for s in (staged, lambda x: x))
    np.testing.assert_allclose(ours, plain, rtol=1e-12)


@pytest.mark.parametrize("transform", TRANSFORMS.values(), ids=TRANSFORMS)
@pytest.mark.parametrize("axes", [(0, 0), (0, None), (None, 0), (1, 1)])
def test_take_is_indexing(transform, axes, float64):
    def loss(look_up):
        return lambda table, rows: jnp.sum(look_up(table, rows) ** 3 * jnp.arange(5))

    arguments = [
        x[0] if axis is None else np.moveaxis(x, 0, axis)
        for x, axis in zip((TABLES, ROWS), axes, strict=True)
    ]
    ours, plain = (
        jax.jit(jax.vmap(transform(loss(f)), axes))(*arguments) for f in (take, jnp.take)
    )
    np.testing.assert_allclose(ours, plain, rtol=1e-12)


@pytest.mark.parametrize("transform", TRANSFORMS.values(), ids=TRANSFORMS)
def test_a_jax_without_primitives_gives_the_same(transform, monkeypatch, float64):
    def loss(stage, look_up):
        return jax.vmap(transform(lambda table, rows: jnp.sum(stage(look_up(table, rows)) ** 3)))

    monkeypatch.setitem(sys.modules, "jax.extend.core", None)
    plain = loss(
        *(runpy.run_path(m.__file__)[n] for m, n in [(kernels, "staged"), (gather, "take")])
    )
    ours = loss(staged, take)
    for name in ("staged", "take_rows"):
        assert name in str(jax.make_jaxpr(ours)(TABLES, ROWS))
        assert name not in str(jax.make_jaxpr(plain)(TABLES, ROWS))
    np.testing.assert_allclose(ours(TABLES, ROWS), plain(TABLES, ROWS), rtol=1e-12)


def test_an_option_that_the_compiler_does_not_know_is_left_out(monkeypatch):
    monkeypatch.setitem(compiling._UNOPTIMISED, "xla_withdrawn_option", True)
    assert compiling.quick_options(1)["xla_backend_optimization_level"] == 1
    assert compiling.quick_jit(lambda x: 2 * x)(3.0) == 6


def test_take_wraps_and_never_reads_a_neighbours_table(float64):
    rows = ROWS + 8 * np.arange(-2, 3, dtype=np.int32)
    np.testing.assert_array_equal(jax.vmap(take)(TABLES, rows), np.take_along_axis(TABLES, ROWS, 1))


def test_a_bound_passes_on_a_nan():
    x = jnp.array([-1.0, 0.5, 2, jnp.nan])
    np.testing.assert_array_equal(at_most(at_least(x, 0), 1), [0, 0.5, 1, np.nan])


@pytest.mark.parametrize("transform", [lambda f: f, jax.grad], ids=["plain", "gradient"])
@pytest.mark.parametrize("axes", [(0, 0), (0, None), (None, 0)])
@pytest.mark.parametrize("cells", [1, 8, 40])
def test_cells_laid_end_to_end_give_what_vmap_gives(transform, axes, cells, float64):
    def weeks(sizes, rates):
        return jax.lax.scan(lambda x, rate: (x + rate * jnp.sin(x), x), sizes, rates)[1]

    def total(run):
        each = transform(lambda sizes, rates: jnp.sum(run(sizes, rates) * jnp.arange(1, cells + 1)))
        return jax.jit(jax.vmap(jax.vmap(each, axes), axes[::-1]))

    random = np.random.default_rng(cells)
    shapes = [
        [2] * (outer == 0) + [3] * (inner == 0) + [size]
        for inner, outer, size in zip(axes, axes[::-1], (cells, 4), strict=True)
    ]
    sizes, rates = (random.normal(size=shape) for shape in shapes)
    joined = total(functools.partial(cellwise, weeks))(sizes, rates)
    np.testing.assert_allclose(joined, total(weeks)(sizes, rates), rtol=1e-11, atol=1e-12)


@pytest.mark.parametrize(("flags", "width"), [("avx2 avx512f", 512), ("avx2", None)])
def test_wide_vectors_are_asked_for_only_where_the_processor_has_them(flags, width, monkeypatch):
    monkeypatch.setattr(compiling, "processor_description", lambda: [f"flags : {flags}"])
    assert compiling.program_options(None, 2).get("xla_cpu_prefer_vector_width") == width
    assert "xla_cpu_prefer_vector_width" not in compiling.program_options(1, 2)
