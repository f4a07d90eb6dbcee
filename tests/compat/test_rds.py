"""`read_rds`, on files that rds/generate.R wrote, and `from_r`."""

import gzip
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from pysensitivity import r
from r_parity_tests import oracle
from tests.compat import fuzz_rds

FILES = Path(__file__).with_name("rds")


def read(name):
    return ps.read_rds(FILES / f"{name}.rds")


def model(X):
    X = np.asarray(X)[:, :3].astype(float)
    return X[:, 0] + X[:, 1] * X[:, 2]


def Xall(n):
    return r.matrix(r.runif(3 * n), ncol=3)


def Xset(n, Sj, Sjc, xjc):
    return r.matrix(r.runif(n * len(Sj)), ncol=len(Sj))


def mixed():
    return pd.DataFrame(Xall(20), columns=list("abc")).assign(soil=["sand", "clay"] * 10)


def scaled():
    X = mixed()
    X.loc[:3, "soil"] = "<NA>"
    return ps.shapleysobol_knn(None, X.assign(a=(X.a - X.a.mean()) / X.a.std()))


def subset_mc():
    return ps.shapleySubsetMc(X := Xall(20), model(X), Ntot=30)


def perm_rand(model=model):
    return ps.shapleyPermRand(model, Xall, Xset, 3, 10, 8)


CALLS = {
    "perm_rand": perm_rand,
    "perm_rand_closure": perm_rand,
    "perm_rand_design": lambda: perm_rand(None),
    "perm_ex": lambda: ps.shapleyPermEx(model, Xall, Xset, 3, 10, 2, 3, ["débit", "durée", "c"]),
    "knn": lambda: ps.shapleysobol_knn(model, mixed(), n_perm=5, nboot=3),
    "knn_design": lambda: ps.shapleysobol_knn(None, mixed(), U=[[3, 0], [1]]),
    "knn_closed": lambda: ps.shapleysobol_knn(model, mixed(), U=[[3, 0], [1]]),
    "extract": lambda: ps.extract(ps.shapleysobol_knn(model, Xall(20))),
    "linear_gaussian": lambda: ps.shapleyLinearGaussian([1, 2], np.eye(2)),
    "knn_ranges": lambda: ps.shapleysobol_knn(model, mixed(), U=[[3, 2, 1, 0], [3, 2, 1], [0, 1]]),
    "knn_scaled": scaled,
    "sobolshap": lambda: ps.sobolshap_knn(lambda X: np.column_stack([model(X), X.a]), mixed()),
    "pme": lambda: ps.pme_knn(model, Xall(20), marg=False),
    **{
        f"subset_mc{form}": subset_mc
        for form in ("", "_bzip2", "_xz", "_version2", "_ascii", "_hexadecimal")
    },
}


@pytest.mark.filterwarnings("ignore::pysensitivity.InputWarning")
@pytest.mark.parametrize("name", CALLS)
def test_a_file_equals_the_same_call_here(name):
    r.set_seed(1)
    ours, theirs = CALLS[name](), read(name)
    assert type(theirs) is type(ours)
    ps.testing.assert_same_result(ours, theirs)


@pytest.mark.parametrize(
    ("design", "result"), [("perm_rand_design", "perm_rand"), ("knn_design", "knn_closed")]
)
def test_a_design_from_r_is_finished_here(design, result):
    x = read(design)
    assert x.y is None
    ps.testing.assert_same_result(ps.tell(x, model(x.X)), read(result))


@pytest.mark.parametrize("name", ["perm_rand", "perm_ex", "knn", "knn_closed", "subset_mc"])
def test_a_result_from_r_prints_plots_and_saves(name, tmp_path):
    x = read(name)
    assert all(label in repr(x) for label in x.to_frame().index)
    assert x.plot().has_data()
    x.save(tmp_path / "x.npz")
    ps.testing.assert_same_result(ps.load(tmp_path / "x.npz"), x, tol=0)


def test_functions_are_left_out_and_factors_kept():
    x = read("perm_rand_closure")
    assert (x.model, x.Xall, x.xset) == (None, None, None)
    soil = read("knn").X["soil"]
    assert (list(soil.cat.categories), soil[0]) == (["clay", "sand"], "sand")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("other_frame", "class 'data.frame', not a result of a function that"),
        ("other_function", "a function"),
        ("other_list", "a plain R list"),
        ("other_vector", "an R vector"),
        ("broken_field", "lacks the field 'cost'"),
        ("broken_shape", "shapes of X and perms do not match"),
        ("workspace", r"written by R's save\(\)"),
    ],
)
def test_other_objects_are_refused(name, message):
    with pytest.raises(ValueError, match=f"{name}.rds.*{message}"):
        read(name)


def test_other_files_are_refused(tmp_path):
    path = tmp_path / "x.rds"
    with pytest.raises(FileNotFoundError):
        ps.read_rds(path)
    subset_mc().save(path)
    for contents in (path.read_bytes(), b"", b"a,b\n1,2\n"):
        path.write_bytes(contents)
        with pytest.raises(ValueError, match=r"not written by R's saveRDS.*ps\.load"):
            ps.read_rds(path)


@pytest.mark.parametrize("unpack", [bytes, gzip.decompress])
def test_a_truncated_file_is_refused(unpack, tmp_path):
    whole, path = unpack((FILES / "perm_rand.rds").read_bytes()), tmp_path / "x.rds"
    for length in [*range(5, len(whole), 97), len(whole) - 1]:
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="truncated or damaged"):
            ps.read_rds(path)


def test_unmarked_text_is_in_the_encoding_of_the_header(tmp_path):
    whole = gzip.decompress((FILES / "subset_mc.rds").read_bytes())
    length = int.from_bytes(whole[14:18])
    header = whole[:14] + (6).to_bytes(4) + b"CP1251"
    # These are the flags of an ASCII text and of an unmarked one, each before the length 2.
    ascii_name, unmarked = b"\0\4\0\x09\0\0\0\2X1", b"\0\0\0\x09\0\0\0\2"
    body = whole[18 + length :].replace(ascii_name, unmarked + "Юг".encode("cp1251"))
    (tmp_path / "x.rds").write_bytes(header + body)
    assert ps.read_rds(tmp_path / "x.rds").names == ["Юг", "X2", "X3"]


def test_a_workspace_gives_its_results_by_name():
    """It also holds 1:1e9, which would take 8 GB if it were expanded."""
    found = ps.read_rdata(FILES / "session.RData")
    assert list(found) == ["effects", "exact"]
    ps.testing.assert_same_result(found["effects"], read("subset_mc"), tol=0)
    np.testing.assert_allclose(found["exact"], [0.2, 0.8])


def test_a_broken_result_does_not_hide_the_others():
    with pytest.warns(ps.InputWarning, match="'broken' in .* lacks the field 'cost'.*left out"):
        assert list(ps.read_rdata(FILES / "partly_broken.RData")) == ["effects"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("workspace.rds", "holds no result.*'labels'"),
        ("knn.rds", r"Read it with ps\.read_rds"),
        ("generate.R", "not written by R's save"),
    ],
)
def test_read_rdata_refuses_other_files(name, message):
    with pytest.raises(ValueError, match=message):
        ps.read_rdata(FILES / name)


def test_changed_bytes_give_a_result_or_a_clear_error(tmp_path):
    assert {fuzz_rds.attempt(seed, tmp_path) for seed in range(250)} == {"read", "refused"}


@pytest.mark.live_r
@pytest.mark.parametrize(
    "code",
    ["rowSums", "Vectorize(function(a) a)", "glm(am ~ wt, binomial, mtcars)", "ishigami.fun"],
)
def test_a_file_with_one_of_rs_own_models_is_read(code, tmp_path):
    x = oracle.run(
        f"x <- readRDS(path); x$model <- {code}; x", {"path": str(FILES / "perm_ex.rds")}
    )
    oracle.function("saveRDS")(x, str(tmp_path / "x.rds"))
    ps.testing.assert_same_result(ps.read_rds(tmp_path / "x.rds"), read("perm_ex"), tol=0)


@pytest.mark.live_r
@pytest.mark.parametrize("name", CALLS)
def test_from_r_equals_read_rds_under_any_converter(name):
    x = oracle.function("readRDS")(str(FILES / f"{name}.rds"))
    from rpy2.robjects import conversion, default_converter, numpy2ri

    with conversion.localconverter(default_converter + numpy2ri.converter):
        converted = ps.from_r(x)
    ps.testing.assert_same_result(converted, read(name), tol=1e-15)


@pytest.mark.live_r
def test_from_r_drops_no_reference_to_none():
    x = oracle.run("shapleySubsetMc(matrix(runif(60), 20), runif(20))")
    ps.from_r(x)
    before = sys.getrefcount(None)
    for _ in range(500):
        ps.from_r(x)
    assert sys.getrefcount(None) > before - 500


@pytest.mark.live_r
@pytest.mark.parametrize("code", ["NULL", "sum", "iris", "1:3", "c(TRUE, NA)", '"a"', "diag(1)"])
def test_from_r_refuses_other_objects(code):
    with pytest.raises(ValueError, match=r"obj holds .* not a result of"):
        ps.from_r(oracle.run(code))
