import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stats_core.base.display import Printable, number, percent, plural


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((3.14159,), "3.142"),
        ((123456.7,), "123457"),
        ((1.23456e-7,), "1.235e-07"),
        ((1.23456e12,), "1.235e+12"),
        ((77.98, 0.4), "78.0"),
        ((4087.48, 30), "4090"),
        ((1e9 + 0.25, 0, 0.5), "1000000000.25"),
        ((-math.inf,), "-∞"),
        ((math.nan,), "–"),
        ((0.0,), "0"),
    ],
)
def test_number(arguments, text):
    assert number(*arguments) == text


@given(st.floats(-1e300, 1e300, allow_subnormal=False))
def test_four_digits_survive(value):
    assert float(number(value)) == pytest.approx(value, rel=5.01e-4, abs=0)


def test_words():
    assert (percent(0.9999), percent(0.07)) == ("99.99%", "7%")
    assert (plural(1, "unit"), plural(1200, "unit")) == ("1 unit", "1,200 units")


def test_a_users_text_stays_text_in_html():
    class Result(Printable):
        warnings = ("<i>",)

        def _display(self):
            return "<b>", pd.DataFrame({"<u>": ["<s>"]})

    html = Result()._repr_html_()
    assert all(f"&lt;{tag}&gt;" in html and f"<{tag}>" not in html for tag in "bius")
    assert repr(Result()).endswith("Warning: <i>")
