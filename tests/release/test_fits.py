"""Fits and their intervals give the answers of release 0.1.0."""

import json

import pytest
from numpy.testing import assert_allclose

from tests.release import fits

RELEASED = json.loads(fits.RECORD.read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", RELEASED)
def test_the_released_answer_holds(case):
    (old, *old_words), (new, *new_words) = RELEASED[case], fits.answer(case)
    assert new_words == old_words
    # A profile search stops within about 1e-4 of its limit, and a surface's inner searches within 1e-2.
    precision = 1e-2 if "surface" in case else 2e-4 if "likelihood" in case else 1e-5
    assert_allclose(new, old, rtol=precision, atol=precision * 1e-2)
