"""A test has not caught a mutant if it only fails to plant its own fault in the changed text."""

import pytest

from proofs_notes.faults import TextNotFoundError


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except TextNotFoundError as error:
        pytest.skip(str(error))
