"""Seeded calls give the answers of release 0.1.0, simulated ones within their error."""

import json

import numpy as np
import pytest

from tests.release import seeded

RELEASED = json.loads(seeded.RECORD.read_text(encoding="utf-8"))
#: Two independent runs differ by √2 standard errors or so: this is 2.8 times that.
ERRORS = 4
#: The searches for a maximum stop within about this share of it.
PRECISION = 2e-4


@pytest.mark.parametrize("case", RELEASED)
def test_the_released_answer_holds(case):
    (old, error), new = np.transpose(RELEASED[case]), seeded.answers(case)[:, 0]
    finite = np.isfinite(old)
    np.testing.assert_array_equal(new[~finite], old[~finite])
    allowed = ERRORS * error + PRECISION * np.maximum(np.abs(old), 0.1)
    np.testing.assert_array_less(np.abs(new[finite] - old[finite]), allowed[finite])
