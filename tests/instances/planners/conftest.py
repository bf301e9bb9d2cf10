"""Fixtures for the tests of other planners' files."""

import pytest


@pytest.fixture
def changed(data, saved):
    """One of the sample models, with text replaced."""

    def change(name, *pairs):
        (sample,) = [*data.glob(f"planners/{name}"), *data.glob(f"designs/{name}")]
        text = sample.read_text()
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        return saved(name, text)

    return change
