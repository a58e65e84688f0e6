import pytest


@pytest.fixture(scope="module")
def compiled_kernel():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MB_LAZY_COMPILE", "always")
        yield
