import dataclasses
import io
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from pysensitivity.compat.functions import RECORDS
from pysensitivity.storage.schema import NATIVE, VERSION, Record
from tests import fuzz_load, saved

TESTS = Path(__file__).parent
CODE = {"model", "Xall", "xset", "inputs", "regressor"}  # A file holds no function.
FILES = {f"{path.parent.name}/{path.stem}": path for path in sorted(TESTS.glob("format*/*.npz"))}
DESIGNS = [name for name, path in FILES.items() if path.stem in saved.DESIGNS]
FITTED = {"surrogate", "emulator", "stopped"}  # Other libraries do part of their work.


def assert_same(found, expected):
    if dataclasses.is_dataclass(expected):
        assert type(found) is type(expected)
        for field in dataclasses.fields(expected):
            kept = getattr(expected, field.name)
            kept = None if field.name in CODE and not isinstance(kept, list) else kept
            if field.name in ("tools", "laws"):
                kept = type(kept)()
            if field.name == "loaded_points" and isinstance(expected, ps.ShapleyDesign):
                kept = expected.X
            assert_same(getattr(found, field.name), kept)
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
    elif isinstance(expected, list | tuple | dict):
        assert len(found) == len(expected)
        for key in expected if isinstance(expected, dict) else range(len(expected)):
            assert_same(found[key], expected[key])
    else:
        np.testing.assert_array_equal(found, expected, strict=True)


@pytest.fixture
def path(tmp_path):
    saved.make("perm_rand").save(tmp_path / "design")
    return tmp_path / "design"


def rewrite(path, **members):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()} | members
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("name", saved.NAMES)
def test_every_field_survives(name, tmp_path):
    original = saved.make(name)
    original.save(tmp_path / "x")
    loaded = ps.load(tmp_path / "x")
    assert_same(loaded, original)
    assert repr(loaded) == repr(original)


@pytest.mark.parametrize("name", [name for name in FILES if name not in DESIGNS])
def test_results_of_every_format_open(name):
    path = FILES[name]
    expected = json.loads(path.with_name("estimates.json").read_text())[path.stem]
    np.testing.assert_allclose(ps.load(path).to_frame().iloc[:, 0], expected, rtol=0, atol=1e-14)


@pytest.mark.parametrize("name", DESIGNS)
def test_designs_of_every_format_can_be_told(name):
    found = saved.told(ps.load(FILES[name]), FILES[name].stem).to_frame()
    expected = ps.load(FILES[f"{name}_told"]).to_frame()
    if FILES[name].stem in FITTED:
        assert (np.abs(found.effect - expected.effect) < expected.high - expected.low).all()
    else:
        pd.testing.assert_frame_equal(found, expected, rtol=0, atol=1e-10)


def test_every_type_and_the_latest_format_have_files():
    text = b"".join(
        zipfile.Path(x, "contents.json").read_bytes() for x in TESTS.glob("format*/**/*.npz")
    )
    missing = [x.tag for x in (*RECORDS, *NATIVE) if f'"type": "{x.tag}"'.encode() not in text]
    assert missing == []
    assert (TESTS / f"format{VERSION}").is_dir()


def test_another_process_finishes_a_design(path):
    code = "import sys, pysensitivity as ps; x = ps.load(sys.argv[1]); "
    code += "ps.tell(x, x.X.sum(axis=1)).save(sys.argv[1])"
    subprocess.run([sys.executable, "-c", code, path], check=True)
    assert_same(ps.load(path), saved.make("perm_rand_told"))


def test_an_interrupted_save_leaves_the_old_file(path, monkeypatch):
    def interrupt(*args, **options):
        raise KeyboardInterrupt

    before = path.read_bytes()
    monkeypatch.setattr(np.lib.format, "write_array", interrupt)
    with pytest.raises(KeyboardInterrupt):
        saved.make("coupled").save(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="create its folder"):
        saved.make("coupled").save(tmp_path / "new" / "x")


def test_every_truncation_is_refused(path):
    whole = path.read_bytes()
    for size in [*range(0, len(whole), 97), len(whole) - 1]:
        path.write_bytes(whole[:size])
        with pytest.raises(ValueError, match="truncated or damaged"):
            ps.load(path)


def test_a_changed_number_is_noticed(path):
    whole = bytearray(path.read_bytes())
    whole[whole.index(ps.load(path).X[5].tobytes())] ^= 1
    path.write_bytes(whole)
    with pytest.raises(ValueError, match="truncated or damaged"):
        ps.load(path)


@pytest.mark.parametrize(
    "write",
    [
        lambda file: file.write(b"a,b\n1,2\n"),
        lambda file: pickle.dump([1], file),
        lambda file: np.savez(file, X=np.eye(2)),
        lambda file: file.write((TESTS / "compat/rds/perm_ex.rds").read_bytes()),
    ],
)
def test_foreign_files(write, path):
    with path.open("wb") as file:
        write(file)
    with pytest.raises(ValueError, match=r"not saved by pysensitivity.*read_rds"):
        ps.load(path)


def test_a_newer_version(path):
    rewrite(path, **{"contents.json": '{"format": "pysensitivity", "version": 99}'})
    with pytest.raises(ValueError, match=r"format version 99.*Upgrade"):
        ps.load(path)


def test_a_pickled_array_is_not_opened(path):
    np.save(path.with_name("objects.npy"), np.array([{}]), allow_pickle=True)
    rewrite(path, **{"0.npy": path.with_name("objects.npy").read_bytes()})
    with pytest.raises(ValueError, match="allow_pickle"):
        ps.load(path)


def test_a_newer_type_is_not_called_damage(path):
    document = {"format": "pysensitivity", "version": 2, "object": {"type": "new", "fields": {}}}
    rewrite(path, **{"contents.json": json.dumps(document)})
    with pytest.raises(ValueError, match=r"type 'new', from a newer pysensitivity"):
        ps.load(path)


def test_no_flipped_bit_in_the_header_of_an_array_loads(path):
    whole = path.read_bytes()
    start = whole.index(b"\x93NUMPY")
    for at in range(start, start + 128):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
        with pytest.raises(ValueError, match="truncated or damaged"):
            ps.load(path)


def test_a_huge_declared_shape_takes_no_memory(path):
    header = io.BytesIO()
    form = {"descr": "<f8", "fortran_order": False, "shape": (10**12, 3)}
    np.lib.format.write_array_header_1_0(header, form)
    rewrite(path, **{"0.npy": header.getvalue()})
    with pytest.raises(ValueError, match="does not hold an array of shape"):
        ps.load(path)


def test_changed_bytes_give_the_same_object_or_a_clear_error(tmp_path):
    outcomes = [fuzz_load.attempt(seed, tmp_path) for seed in range(400)]
    assert set(outcomes) == {"read", "refused"}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_a_private_file_stays_private(path):
    path.chmod(0o600)
    saved.make("coupled").save(path)
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-01-01", periods=60, name="day"),
        pd.date_range("2020-03-28", periods=60, freq="h", tz="Europe/Paris"),
        pd.period_range("2020-01", periods=60, freq="M"),
        pd.to_timedelta(np.arange(60) ** 2, "s"),
        pd.Index(pd.date_range("2020-01-01", periods=60).date),
        pd.MultiIndex.from_product([["a", "b"], pd.date_range("2020", periods=30)]),
    ],
    ids=lambda index: type(index).__name__,
)
def test_an_index_comes_back_as_it_was(index, path):
    X = saved.sample().set_axis(index)
    design = ps.shapleysobol_knn(None, X)
    design.save(path)
    loaded = ps.load(path)
    pd.testing.assert_index_equal(loaded.X.index, index)
    ps.testing.assert_same_result(*(saved.told(x, "knn") for x in (loaded, design)))


def test_infinity_is_written_as_valid_json(path):
    ps.shapleysobol_knn(None, saved.sample(), n_limit=np.inf).save(path)
    with zipfile.ZipFile(path) as archive:
        json.loads(archive.read("contents.json"), parse_constant=pytest.fail)
    assert ps.load(path).n_limit == np.inf


@dataclasses.dataclass
class Grown:
    old: int
    new: object


def test_a_new_field_needs_no_migration(monkeypatch):
    monkeypatch.setattr(Record, "find_class", lambda self: Grown)
    before, after = Record("x", "", "old"), Record("x", "", "old", defaults={"new": []})
    assert after.build(before.fields_of(Grown(1, []))) == Grown(1, [])
    assert after.fields_of(Grown(1, [])) == before.fields_of(Grown(1, []))
    assert after.build(after.fields_of(Grown(1, [2]))) == Grown(1, [2])


def test_a_newer_field_is_not_called_damage(path):
    document = json.loads(zipfile.Path(path, "contents.json").read_text())
    document["object"]["fields"]["later"] = 1
    rewrite(path, **{"contents.json": json.dumps(document)})
    with pytest.raises(ValueError, match=r"\['later'\], from a newer pysensitivity"):
        ps.load(path)


def test_a_read_only_file_stays(path):
    before = path.read_bytes()
    path.chmod(0o444)
    with pytest.raises(PermissionError, match=r"design': the file is read-only"):
        saved.make("coupled").save(path)
    assert path.read_bytes() == before


def test_a_read_only_folder_is_named_by_the_users_path(path, monkeypatch):
    def refuse(self, mode):  # The modes of a folder do not bind the administrator.
        raise PermissionError(13, "Permission denied", str(self))

    design = saved.make("coupled")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", refuse)
        with pytest.raises(PermissionError, match=r"design': Permission denied") as caught:
            design.save(path)
    assert ".tmp" not in str(caught.value)
