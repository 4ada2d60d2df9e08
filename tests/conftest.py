import gc
from pathlib import Path

import jax
import pytest
from hypothesis import settings

# Two devices exercise the sharded path on any machine.
jax.config.update("jax_num_cpu_devices", 2)

# Most of the tests' time is compilation, which the workers and later runs then share.
jax.config.update("jax_compilation_cache_dir", str(Path(__file__).parents[1] / ".pytest_cache/jax"))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.5)

gc.set_threshold(200_000, 50, 100)  # tracing makes many objects and few cycles

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference studies and third-party data, which lies beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference data folder ../shared is absent")
    return folder


@pytest.fixture
def float64():
    with jax.enable_x64():
        yield


@pytest.fixture
def quick_compiles():
    """Unoptimised code, for toy models that take far longer to compile than to run."""
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", False)
