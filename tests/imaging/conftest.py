import pytest


@pytest.fixture(params=["compiled", "numpy"])
def either_path(request):
    """Run once with the kernels and once without."""
    if request.param == "numpy":
        request.getfixturevalue("numpy_path")
