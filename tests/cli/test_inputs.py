"""The distribution of the inputs, from a file."""

import re

import numpy as np
import pytest
from scipy import stats

import pysensitivity as ps
from pysensitivity.cli.reading.inputs import read_inputs
from pysensitivity.distributions.saving import describe, rebuild

TOML = """\
[inputs]
load = { law = "normal", mean = 500, sd = 40, min = 480 }
span = { law = "uniform", min = 4, max = 5 }
stiffness = { law = "lognormal", mean = 2e11, sd = 1.2e10 }
friction = { law = "triangular", min = 0.1, mode = 0.3, max = 0.4 }
grade = { law = "choice", values = [1, 2, 3], weights = [5, 3, 2] }
flow = { law = "gumbel_r", loc = 1013, scale = 558 }
tail = { law = "expon", min = 50, max = 51 }
gravity = 9.81

[[correlation]]
between = ["load", "span"]
value = 0.4
"""


def read(text, tmp_path, name="inputs.toml"):
    (tmp_path / name).write_text(text, encoding="utf-8-sig")
    return read_inputs(str(tmp_path / name))


def test_every_kind_of_law(tmp_path):
    inputs, ratio = read(TOML, tmp_path).inputs, 1 + 0.06**2
    marginals = [
        stats.truncnorm(-0.5, np.inf, 500, 40),
        stats.uniform(4, 1),
        stats.lognorm(np.sqrt(np.log(ratio)), scale=2e11 / np.sqrt(ratio)),
        stats.triang(2 / 3, 0.1, 0.3),
        stats.rv_discrete(values=([1, 2, 3], [0.5, 0.3, 0.2])),
        stats.gumbel_r(1013, 558),
        stats.truncexpon(1, 50),
        9.81,
    ]
    assert marginals[2].stats() == pytest.approx((2e11, 1.2e10**2))
    expected = ps.GaussianCopula(marginals, {(0, 1): 0.4}).sample(200, rng=0)
    for distribution in (inputs, rebuild(describe(inputs))):
        np.testing.assert_allclose(distribution.sample(200, rng=0), expected, rtol=1e-9)


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
def test_salib_parameters(separator, tmp_path):
    from SALib.util import read_param_file, scale_samples

    lines = ["a -1 2 g unif", "b 1 0.5 g norm", "c 0.2 0.3 NA lognorm", "d 1 9 NA logunif"]
    described = read("\n".join(["# x", *lines]).replace(" ", separator), tmp_path, "salib.txt")
    (tmp_path / "plain").write_text("\n".join(lines))
    uniforms = np.random.default_rng(0).random((9, 4))
    theirs = scale_samples(uniforms.copy(), read_param_file(tmp_path / "plain"))
    np.testing.assert_allclose(described.inputs.transform(uniforms, np.arange(4)), theirs)
    assert described.groups == {"g": ["a", "b"]}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"normal"',
            '"normall"',
            "line 2, input 'load': the law 'normall' is unknown. Did you mean",
        ),
        ("sd = 40", "std = 40", "line 2, input 'load': the law normal has no 'std'. It takes"),
        (", sd = 40", "", "the law normal also needs 'sd'"),
        ("sd = 40", "sd = -4", "sd must be a number in (0, inf)"),
        ("sd = 40", 'sd = "40"', "sd must be a number, without quotation marks"),
        ("min = 480", "min = 9e9", "no values between 9e+09 and inf"),
        ("max = 5 ", "max = 3 ", "line 3, input 'span': min and max must be in rising order"),
        ("mode = 0.3", "mode = 0,3", "line 5, column"),
        ("[5, 3, 2]", "[5, 3]", "weights must have a number of 0 or more for each of 3"),
        ("[1, 2, 3]", '["a", "b", "c"]', "Number the choices"),
        ("scale = 558", "scale = -1", "line 7, input 'flow': the law has the median [nan]"),
        ('"expon", min = 50', '"beta", a = 2, b = 5, min = 0', "between 0 and 1. To move or"),
        ('"gumbel_r"', '"gumbel"', "Did you mean 'gumbel_"),
        ("9.81", '"g"', "line 9, input 'gravity': it must be a number, or name a law"),
        ('"span"]', '"spam"]', "line 11, correlation 1: 'spam' is no input. Did you mean 'span'?"),
        ('"span"]', '"grade"]', "correlation 1: Correlated marginals must be continuous"),
        ("value = 0.4", "value = 40", "value must be a number in [-1, 1]"),
        (
            "[inputs]",
            "[input]",
            "line 1, 'input': there is no such section. Did you mean 'inputs'?",
        ),
    ],
)
def test_a_mistake_is_reported_with_its_place(old, new, message, tmp_path):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(TOML.replace(old, new), tmp_path)


@pytest.mark.parametrize(
    ("line", "message"),
    [("b 0", "a name, two numbers"), ("a 0 1", "is there already"), ("b 0 1 g beta", "unknown")],
)
def test_a_mistake_in_salibs_file(line, message, tmp_path):
    with pytest.raises(ValueError, match=f"line 2: .*{message}"):
        read(f"a 0 1\n{line}\n", tmp_path, "salib.txt")
