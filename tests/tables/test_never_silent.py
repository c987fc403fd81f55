"""Whatever a table's words are, it gives its sample, or a warning or an error that names the column."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import stats_core as sc
from stats_core.data import numerals, status
from stats_core.tables import names
from tests.tables.readings import reachable, unasked, written

ALPHABETS = [
    "abcdefghijklmnopqrstuvwxyz",
    "абвгдежзиклмнопрстуф",
    "状态失效寿命数量截尾正常故障",
    "aeiouäöüéñ bkrst",
]
#: Words that the reader knows, so that chance brings them into the wrong places as well.
KNOWN = sorted(
    names.TIME | names.PERHAPS_COUNT | {"type", "code", "result", "state", "note", "remarks", "mode"}
)
words = (
    st.one_of(st.text(alphabet, min_size=2, max_size=9) for alphabet in ALPHABETS)
    .map(lambda word: " ".join(word.split()))  # as the reader shows a name
    .filter(
        lambda word: status.key(word) not in {"", *status.WORDS, *status.ANSWERS} and not numerals.parse(word)
    )
)
column_names = st.lists(words, min_size=4, max_size=4, unique_by=status.fold)
codes = st.one_of(
    st.lists(words, min_size=2, max_size=2, unique_by=status.key),
    st.lists(st.integers(-1, 99), min_size=2, max_size=2, unique=True),
    words.flatmap(lambda word: st.permutations([word, None])),
)


@st.composite
def tables(draw):
    """A sample, and a table of it in which any of the names and the status codes are random words."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(4, 40))
    lives = np.ceil(rng.weibull(1.5, n) * draw(st.sampled_from([300, 5000, 1e6]))) + draw(
        st.sampled_from([0, 0.5])
    )
    lives = np.sort(lives) if draw(st.booleans()) else lives
    failed = rng.permutation(np.arange(n) < draw(st.integers(1, n - 1)))
    counts = rng.integers(1, draw(st.sampled_from([3, 10, 200])), n) if draw(st.booleans()) else None
    if counts is not None:
        counts[:2] = counts[0], counts[0] + 2  # constants and serial numbers are no doubts
    yes, no = draw(st.one_of(st.just(["F", "S"]), codes))
    usual, random = ["serial", "hours", "status", "count"], draw(column_names)
    label = {old: new if draw(st.booleans()) else old for old, new in zip(usual, random, strict=True)}
    if label["status"] == "status" and {yes, no} == {0, 1}:
        yes, no = 1, 0  # that name, with these codes, says which is which
    cells = {
        "serial": [f"U{i:03}" for i in rng.permutation(n)],
        "hours": lives,
        "status": [yes if flag else no for flag in failed],
        "count": counts,
    }
    order = draw(st.permutations([role for role in usual if cells[role] is not None]))
    frame = pd.DataFrame({label[role]: cells[role] for role in order})
    changed = [
        label[role] for role in order if role != "serial" and (label[role] != role or role == "status")
    ]
    return sc.Sample(lives, failed, counts), frame, label, changed


@settings(max_examples=300)
@given(tables(), st.booleans(), st.booleans())
def test_a_different_sample_never_comes_in_silence(drawn, from_a_file, values_named):
    right, frame, label, changed = drawn
    keywords = {"values": label["hours"]} if values_named else {}
    content = frame.to_csv(index=False).encode()
    found, told = unasked(
        lambda: (
            sc.read_sample(content, **keywords) if from_a_file else sc.Sample.from_table(frame, **keywords)
        )
    )
    if found is None:
        assert any(repr(name) in told for name in changed)
    elif written(found) != written(right):
        used = dict(found.account.used)
        uses = {"hours": "values", "status": "status", "count": "count"}
        misread = [
            label[role] for role, use in uses.items() if label[role] in frame and used.get(label[role]) != use
        ]
        assert all(repr(name) in told for name in misread or [label["status"]])


@settings(max_examples=60)
@given(tables())
def test_answers_alone_reach_the_sample(drawn):
    right, frame, *_ = drawn
    assert written(right) in map(
        written, reachable(lambda **keywords: sc.Sample.from_table(frame, **keywords))
    )


@given(st.sampled_from(KNOWN), st.lists(words, min_size=2, max_size=2, unique_by=status.key))
def test_a_known_word_does_not_hide_a_status(name, pair):
    frame = pd.DataFrame({"x": [31.5, 47, 52, 66, 80], name: [pair[i] for i in (0, 0, 1, 0, 1)]})
    assert repr(name) in unasked(lambda: sc.Sample.from_table(frame))[1]
