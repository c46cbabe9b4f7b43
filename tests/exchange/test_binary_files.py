import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io

from analysis.exchange.importing.grids import limits

V73_HEADER = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM"


def xlsx(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(file)
    return file.getvalue()


def mat_v5(**variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, do_compression=True)
    return file.getvalue()


def mat_v73(**dataset):
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as hdf:
        hdf.create_dataset("data", **dataset).attrs["MATLAB_class"] = np.bytes_("double")
    return V73_HEADER + file.getvalue()[len(V73_HEADER) :]


@pytest.mark.parametrize(
    "pack",
    [
        lambda errors: mat_v5(data=errors, dim=30, note="text"),
        lambda errors: mat_v73(data=errors.T),
        lambda errors: xlsx(Notes=[["made in", 2017]], Data=[[], *([None, *e] for e in errors)]),
    ],
    ids=["v5", "v7.3", "xlsx"],
)
def test_binary_formats_are_known_by_their_content(pack, save, curves, matrix):
    errors = curves().round(6)
    np.testing.assert_array_equal(matrix(save(pack(errors), "alg_5_30.dat")), errors)


def test_a_v73_matrix_keeps_matlabs_rows_and_columns(save, curves, matrix):
    errors = curves(4, 4)
    path = save(mat_v73(data=errors.T))
    found = matrix(path, function=5, runs_in="columns", checkpoints="even")
    np.testing.assert_array_equal(found, errors)


def test_sheets_are_named_after_their_functions(save, curves, imported):
    path = save(xlsx(F7=curves(n_runs=1), F30=curves(n_runs=1)), "alg_D10.xlsx")
    assert [(run.function, run.dim) for run in imported(path)] == [(7, 10), (30, 10)]


def test_two_variables_for_one_problem_need_a_choice(save, curves, refusal, matrix):
    path = save(mat_v5(old=curves(seed=1), new=curves()))
    assert "--sheet" in refusal(path)
    np.testing.assert_array_equal(matrix(path, sheet="new"), curves())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (xlsx(Data=[[1.5]])[:300], "damaged .xlsx"),
        (mat_v5(data=np.arange(99.0))[:200], "damaged .mat"),
        (mat_v5(data={"a": 1}), "structs"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as plain .xlsx"),
        (bytes(range(256)), "not text"),
        (b"", "no numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_refused_with_its_cause(content, cause, save, refusal):
    assert cause in refusal(save(content))


def test_a_file_over_256_mb_is_refused(save, refusal):
    path = save("")
    with path.open("wb") as file:
        file.truncate(256_000_001)
    assert "256 MB on disk" in refusal(path)


def test_a_v73_file_that_unpacks_to_over_256_mb_is_refused(save, refusal):
    content = mat_v73(shape=(10**6, 10**6), dtype="f8", compression="gzip")
    assert "256 MB once unpacked" in refusal(save(content))


def zipped_zeros():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2_000_000))
    return file.getvalue()


def understated_mat():
    packed = zlib.compress(struct.pack("<II", 14, 64) + bytes(2_000_000))
    return mat_v5()[:128] + struct.pack("<II", 15, len(packed)) + packed


@pytest.mark.parametrize(
    "make",
    [
        zipped_zeros,
        understated_mat,
        lambda: mat_v5(data=np.zeros((500, 500), np.uint8)),
        lambda: xlsx(Data=[[1.5]] * 10 + [[None] * 16000 + [1.5]]),
    ],
)
def test_the_limit_holds_for_what_a_small_file_unpacks_to(make, save, refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "MAX_CELLS", 125_000)
    message = refusal(save(make()))
    assert "1 MB once unpacked" in message or "125,000 cells" in message
