import numpy as np
import pytest

from stats_core import DataError
from stats_core.base.checks import check_choice, check_number, check_probability, check_whole


@pytest.mark.parametrize(
    "value", [True, "1", None, np.nan, np.inf, 1j, [1], 10**400], ids=lambda v: str(v)[:9]
)
def test_only_finite_numbers_pass(value):
    with pytest.raises(DataError, match="x: expected a finite number"):
        check_number("x", value)


def test_numpy_numbers_become_plain():
    assert repr((check_number("x", np.float32(0.5)), check_whole("n", np.float64(1e3)))) == "(0.5, 1000)"


@pytest.mark.parametrize(
    ("value", "hint"), [(0, "excluded"), (1, "excluded"), (95, "write 0.95"), (1.0000001, "got 1.0000001")]
)
def test_probability(value, hint):
    with pytest.raises(DataError, match=hint):
        check_probability("confidence", value)


@pytest.mark.parametrize("value", [1, 2.5, 11])
def test_whole_numbers_out_of_range(value):
    with pytest.raises(DataError, match=f"from 2 to 10, got {value}"):
        check_whole("n", value, 2, 10)


def test_choice():
    assert check_choice("family", " Weibull", ["weibull"]) == "weibull"
    with pytest.raises(DataError, match="Did you mean 'weibull'") as caught:
        check_choice("family", "wiebull", iter(["normal", "weibull"]))
    assert (caught.value.argument, caught.value.choices) == ("family", ("normal", "weibull"))
