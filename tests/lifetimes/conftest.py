from functools import partial

import pytest


@pytest.fixture(params=["reference", "fast"])
def engine(request):
    return request.param


@pytest.fixture
def either(make, engine):
    """Each algorithm on each engine."""
    return partial(make, engine=engine)
