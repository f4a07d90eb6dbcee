import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial import KDTree

from pysensitivity.core.search import Rounding, Search, Space
from pysensitivity.core.search.extended import extended_sum
from pysensitivity.core.search.midpoint import first_met
from pysensitivity.core.search.tree import build_tree
from pysensitivity.core.tour import short_tour
from tests import twins

COLUMNS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "rounded": lambda rng, n: rng.normal(size=n).round(1),
    "binary": lambda rng, n: rng.integers(2, size=n),
    "offset": lambda rng, n: 1e9 + rng.random(n).round(2),
    "heavy": lambda rng, n: np.exp(8 * rng.normal(size=n)),
    "sorted": lambda rng, n: np.arange(n) / 10,
    "constant": lambda rng, n: np.zeros(n) * rng.choice([-1, 1], n),
    "few labels": lambda rng, n: rng.integers(3, size=n),
    "many labels": lambda rng, n: rng.integers(n, size=n),
}

KINDS = st.lists(st.sampled_from(list(COLUMNS)), min_size=1, max_size=5)


def sample(kinds, n, rng):
    return np.column_stack([COLUMNS[kind](rng, n) for kind in kinds]).astype(float)


def plain(values, rounding=Rounding.ROOT):
    p = values.shape[1]
    return Space(values, np.zeros(p, bool), np.ones(p), rounding)


@settings(max_examples=150)
@given(
    kinds=KINDS,
    n=st.sampled_from([2, 7, 32, 33, 200, 1100]),
    k=st.sampled_from([2, 3, 5, 40]),
    rounding=st.sampled_from(Rounding),
    ties=st.sampled_from(["lowest", "ranks", "keys"]),
    n_queries=st.sampled_from([4, 150]),
    seed=st.integers(0, 1000),
)
def test_search_equals_sorting_all_distances(kinds, n, k, rounding, ties, n_queries, seed):
    rng, k = np.random.default_rng(seed), min(k, n)
    values = sample(kinds, n, rng)
    categorical = np.array(["labels" in kind for kind in kinds])
    weights = rng.choice([0, 0.1, 0.2, 0.3, 1], len(kinds))
    columns, queries = rng.permutation(len(kinds)), rng.integers(n, size=n_queries)
    ranks = rng.permuted(np.tile(np.arange(n, dtype=np.int32), (n_queries, 1)), axis=1)
    keys = rng.integers(2**64, size=n_queries, dtype=np.uint64)
    rule = {"lowest": {}, "ranks": {"ranks": ranks}, "keys": {"keys": keys}}[ties]

    found = Space(values, categorical, weights, rounding).nearest(
        Search(columns, queries, **rule), k
    )

    for turn in range(3):
        far = twins.distances(values, categorical, weights, columns, queries[turn], rounding)
        expected = np.lexsort((ranks[turn] if ties == "ranks" else np.arange(n), far))[:k]
        assert len(set(found[:, turn])) == k
        if rounding == Rounding.TOLERANT:
            np.testing.assert_allclose(far[found[:, turn]], far[expected], rtol=2e-9)
        elif ties == "keys":
            np.testing.assert_array_equal(far[found[:, turn]], far[expected])
        else:
            np.testing.assert_array_equal(found[:, turn], expected)


@pytest.mark.parametrize(("n", "p"), [(1024, 8), (1025, 1), (33_000, 3)])
def test_every_row_agrees_with_scipy(n, p):
    values = np.random.default_rng(0).normal(size=(n, p))
    found = plain(values).nearest(Search(np.arange(p), np.arange(n)), 3)
    np.testing.assert_array_equal(found.T, KDTree(values).query(values, 3)[1])


@pytest.mark.parametrize("n_jobs", [None, 2, 5])
def test_threads_change_nothing(n_jobs):
    rng = np.random.default_rng(0)
    space, rows = plain(rng.normal(size=(3000, 4)).round(1)), np.arange(3000)
    keys = rng.integers(2**64, size=3000, dtype=np.uint64)
    searches = [Search(rng.permutation(4)[:2], rows, keys=keys, label=i) for i in range(12)]
    labels, found = zip(*space.nearest_each(searches, 3, n_jobs), strict=True)
    assert labels == tuple(range(12))
    np.testing.assert_array_equal(found, [space.nearest(search, 3) for search in searches])


def test_random_ties_are_uniform_over_rows_not_over_values():
    values = np.array([0.2, 0.1, 0.1, 0.1, 0.3, 9.0])[:, None]  # 0.3 - 0.2 < 0.2 - 0.1 in doubles
    keys = np.random.default_rng(0).integers(2**64, size=8000, dtype=np.uint64)
    search = Search(np.array([0]), np.zeros(8000, int), keys=keys)
    found = plain(values, Rounding.TOLERANT).nearest(search, 3)
    assert (found[0] == 0).all()
    pairs, counts = np.unique(found[1:], axis=1, return_counts=True)
    assert pairs.shape[1] == 4 * 3
    assert pairs.max() == 4
    assert stats.chisquare(counts).pvalue > 1e-3


@given(kinds=KINDS, n=st.sampled_from([5, 40, 300]), k=st.integers(2, 5), seed=st.integers(0, 999))
def test_a_second_answer_is_drawn_exactly_where_a_tie_decides(kinds, n, k, seed):
    values, rows = sample(kinds, n, np.random.default_rng(seed)), np.arange(n)
    drawn, search = np.full((k, n), -1, np.int32), Search(np.arange(len(kinds)), rows)
    found = plain(values).nearest(search, k, None, drawn)
    np.testing.assert_array_equal(found, plain(values).nearest(search, k))
    far = ((values[:, None] - values) ** 2).sum(axis=2)
    ordered = np.pad(np.sort(far), [(0, 0), (0, 1)], constant_values=np.inf)
    tied = ordered[:, k] <= ordered[:, k - 1] * (1 + 1e-9)
    np.testing.assert_array_equal(drawn[0] >= 0, tied)
    np.testing.assert_allclose(far[rows, drawn].T[tied], ordered[tied, :k], rtol=2e-9)


@settings(max_examples=80)
@given(kinds=KINDS, n=st.integers(2, 120), k=st.integers(2, 9), seed=st.integers(0, 999))
def test_the_midpoint_tree_equals_a_walk_over_every_leaf(kinds, n, k, seed):
    rng, k = np.random.default_rng(seed), min(k, n)
    points, queries = sample(kinds, n, rng), rng.integers(n, size=20)
    np.testing.assert_array_equal(
        first_met(points, queries, k), twins.first_met(points, queries, k)
    )


def test_the_midpoint_tree_may_be_as_deep_as_it_has_rows():
    points = 0.5 ** np.arange(500.0)[:, None]
    rows = np.arange(499)
    np.testing.assert_array_equal(first_met(points, rows, 2), [rows, rows + 1])


@given(kinds=KINDS, n=st.integers(2, 60), seed=st.integers(0, 999))
def test_the_tour_equals_trying_every_reversal(kinds, n, seed):
    rng = np.random.default_rng(seed)
    kinds = [kind.replace("heavy", "normal") for kind in kinds]  # The twin would never end.
    values, start = sample(kinds, n, rng), rng.permutation(n)
    weights = np.array([0.5 * ("labels" in kind) for kind in kinds])
    assert short_tour(values, weights, start).tolist() == twins.short_tour(values, weights, start)


def test_the_tour_ends_where_rounding_exceeds_the_least_gain():
    rng = np.random.default_rng(0)
    values = rng.integers(9, size=(300, 2)) * 1e12 / 7
    assert sorted(short_tour(values, np.zeros(2), rng.permutation(300))) == list(range(300))


def test_searches_take_the_32_bit_integers_of_numpy_1_on_windows(monkeypatch):
    values = np.random.default_rng(0).integers(9, size=(200, 2)).astype(float)

    def answers():
        rows = np.arange(200)
        searches = [Search(np.arange(2), queries) for queries in (rows[:3], rows)]
        found = [plain(values).nearest(search, 3) for search in searches]
        return [*found, first_met(values, rows, 3), short_tour(values, np.zeros(2), rows)]

    def narrowed(function):
        def call(*args, **options):
            result = function(*args, **options)
            default = "dtype" not in options and result.dtype == np.int64
            return result.astype(np.int32) if default else result

        return call

    expected = answers()
    for name in ("arange", "cumsum"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
    for found, right in zip(answers(), expected, strict=True):
        np.testing.assert_array_equal(found, right)


def test_more_doubts_than_fit_at_once_are_all_settled():
    """Inside a grid, each point has four nearest others, and the lowest two rows win."""
    values = np.indices((80, 80)).reshape(2, -1).T.astype(float)
    inside = np.flatnonzero((values % 79 > 0).all(axis=1))
    found = plain(values).nearest(Search(np.arange(2), inside), 3)
    np.testing.assert_array_equal(found, [inside, inside - 80, inside - 1])


@pytest.mark.parametrize("n_queries", [100, 3000])
def test_more_candidates_than_a_whole_batch_has_room_for(n_queries):
    """All labels differ, so every other row is as near as any, and the lowest rows win."""
    space = Space(np.arange(3000.0)[:, None], np.ones(1, bool), np.ones(1), Rounding.ROOT)
    rows = np.arange(2, n_queries)
    found = space.nearest(Search(np.arange(1), rows), 3)
    np.testing.assert_array_equal(found, [rows, 0 * rows, 0 * rows + 1])


def test_only_a_process_that_compiles_says_so(tmp_path):
    code = (
        "import numpy as np; from pysensitivity.core.search import tree\n"
        "for kind in (np.int64, np.int32): tree._list_rows(*np.zeros((3, 1), kind))"
    )
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "capture_output": True}
    first, second = (
        subprocess.run([sys.executable, "-c", code], check=True, **options).stderr for _ in range(2)
    )
    assert first.count(b"compiling its neighbour search") == 1
    assert second == b""


@pytest.mark.parametrize("setting", ["enable", "disable"])
def test_compiling_leaves_the_garbage_collector_as_it_was_even_if_it_fails(tmp_path, setting):
    code = (
        "import contextlib, gc, numpy as np; from pysensitivity.core.search import tree\n"
        f"gc.{setting}(); tree._list_rows(*np.zeros((3, 1), int))\n"
        "with contextlib.suppress(Exception): tree._list_rows(1, 2, 3)\n"
        "print(gc.isenabled())"
    )
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=variables, text=True)
    assert printed.strip() == str(setting == "enable")


def test_equal_rows_become_one_point():
    """This is why a binary column does not make the search quadratic."""
    values = np.random.default_rng(0).integers(2, size=(2, 100_000)).astype(float)
    tree = build_tree(values, values.astype(np.int32), np.arange(2), np.ones(2), 2, merge=True)
    assert len(tree.first) - 1 == 4
    for point in range(4):
        rows = tree.rows[tree.first[point] : tree.first[point + 1]]
        equal = (values == tree.points[0, :, point, None]).all(axis=0)
        np.testing.assert_array_equal(rows, np.flatnonzero(equal))


@settings(max_examples=400)
@given(
    st.lists(
        st.floats(0, 1e300)
        | st.integers(0, 40).map(lambda x: (x / 10) ** 2)
        | st.builds(
            np.ldexp, st.sampled_from([1, 1 - 2**-53, 1 + 2**-52, 1.5]), st.integers(-66, 1)
        ),
        max_size=8,
    )
)
def test_extended_sum_equals_exact_fractions(terms):
    assert extended_sum(np.array(terms, float), 0, len(terms)) == twins.extended_sum(terms)


def test_extended_sum_keeps_what_a_double_drops():
    terms = np.array([1, 2.0**-53, 2.0**-53])
    assert terms[0] + terms[1] + terms[2] == 1
    assert extended_sum(terms, 0, 3) == 1 + 2.0**-52


def test_the_vector_instructions_are_in_use():
    from pysensitivity.core.search import query, vectors

    assert query.queries_within is vectors.queries_within


WITHOUT_INTERNALS = """
import numba.core.caching, numba.core.cgutils, numba.core.cpu, numpy as np, pytest

with pytest.MonkeyPatch.context() as patch:
    patch.delattr(numba.core.caching, "FunctionCache")
    patch.delattr(numba.core.cgutils, "for_range")
    patch.delattr(numba.core.cpu, "CPUTargetOptions")
    from pysensitivity.core.search import Rounding, Search, Space, lanes

values = np.random.default_rng(0).random((2500, 3))
values[:, 2] = values[:, 2] > 0.5
space = Space(values, np.arange(3) == 2, np.full(3, 0.01), Rounding.ROOT)
nearest = space.nearest(Search(np.arange(3), np.arange(2500)), 4)
values[:, 2] *= 0.1
expected = np.square(values[:, None] - values).sum(axis=2).argsort(axis=1)[:, :4]
assert lanes.queries_within.signatures and (np.sort(nearest.T) == np.sort(expected)).all()
"""


def test_the_search_is_still_right_if_the_internals_of_numba_change(tmp_path):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", WITHOUT_INTERNALS], env=variables, check=True)
    assert not list(tmp_path.rglob("*.nbc"))
