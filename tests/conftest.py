import os
from pathlib import Path

import pytest
from hypothesis import settings

from anyplane.compute.kernels import set_policy

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
set_policy("wait")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real files that ANYPLANE_TEST_DATA names; without it the test is skipped."""
    folder = os.environ.get("ANYPLANE_TEST_DATA")
    if not folder:
        pytest.skip("ANYPLANE_TEST_DATA is not set")
    assert Path(folder).is_dir(), f"ANYPLANE_TEST_DATA names no folder: {folder}"
    return Path(folder)


@pytest.fixture
def numpy_path():
    """Run without compiled kernels."""
    old = set_policy("off")
    yield
    set_policy(old)
