"""The stream beside NumPy's MT19937, and its scoping. r_parity_tests compares it with R."""

import contextvars
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest
from scipy.special import ndtri

from pysensitivity import r


def numpy_uniforms(n):
    """The next `n` uniforms of the stream, which does not move."""
    state, twin = r.get_state(), np.random.MT19937()
    inner = {"key": state[2:].view(np.uint32), "pos": int(state[1])}
    twin.state = {"bit_generator": "MT19937", "state": inner}
    return twin.random_raw(n) / 2**32


def test_uniforms_are_numpys():
    expected = numpy_uniforms(2000)
    np.testing.assert_array_equal(np.concatenate([r.runif(700), r.runif(1300)]), expected)


def test_normals_invert_two_uniforms():
    coarse, fine = numpy_uniforms(1000).reshape(-1, 2).T
    np.testing.assert_array_equal(r.rnorm(500), ndtri((np.floor(2**27 * coarse) + fine) / 2**27))


@pytest.mark.parametrize("n", [1, 5, 64, 65, 70_000])
def test_sampling_rejects_from_bits(n):
    uniforms, pool, expected = iter(numpy_uniforms(2000)), list(range(1, n + 1)), []
    while len(expected) < min(n, 100):
        bits, index = (len(pool) - 1).bit_length(), 0
        for _ in range(bits // 16 + 1):
            index = 65536 * index + int(65536 * next(uniforms))
        if (index := index % 2**bits) < len(pool):
            expected.append(pool[index])
            pool[index] = pool[-1]
            pool.pop()
    assert r.sample(n, len(expected)).tolist() == expected
    assert r.runif(1) == next(uniforms)


def test_a_zero_word_is_not_a_zero_uniform():
    state = r.get_state()
    state[1], state[3] = 1, 0
    r.set_state(state)
    assert r.runif(1) == pytest.approx(0.5 / (2**32 - 1), rel=1e-15, abs=0)


def test_unseeded_processes_differ():
    code = "from pysensitivity import r; print(r.runif(2))"
    assert len({subprocess.check_output([sys.executable, "-c", code]) for _ in range(2)}) == 2


def test_a_seed_outlives_the_context_of_its_notebook_cell():
    contextvars.copy_context().run(r.set_seed, 1)
    assert contextvars.copy_context().run(r.runif, 1) == pytest.approx(0.2655086631)


def test_threads_inside_with_seed_do_not_disturb_each_other():
    before, barrier = r.get_state(), Barrier(4)

    def draw(seed, wait=barrier.wait):
        with r.with_seed(seed):
            return [(wait(), r.runif(1)[0])[1] for _ in range(50)]

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(draw, range(4)))
    assert together == [draw(seed, wait=int) for seed in range(4)]
    np.testing.assert_array_equal(r.get_state(), before)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: r.set_seed("one"), "seed must be a number"),
        (lambda: r.set_seed(1, "Round"), "sample_kind must be one of"),
        (lambda: r.set_state([1, 2, 3]), "626 integers"),
        (lambda: r.set_state([10403, 624, *[0] * 624]), "damaged"),
        (lambda: r.runif(-1), "n must be a whole number"),
        (lambda: r.runif(2, 1, 0), "min exceeds max"),
        (lambda: r.rnorm(2, sd=-1), "sd is negative"),
        (lambda: r.rnorm(2, np.nan), "mean has missing"),
        (lambda: r.sample(3, 4), "replace=True"),
        (lambda: r.rmvnorm(1, [0, 0], np.eye(3)), r"sigma must have shape \(2, 2\)"),
        (lambda: r.rcmvnorm(1, [0, 0], np.eye(2), [2], [1], [0]), "count from 0"),
        (lambda: r.rcmvnorm(1, [0, 0], np.eye(2), [0], [1], [0, 0]), "X_given must have"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
