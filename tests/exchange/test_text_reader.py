import contextlib

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from analysis.exchange.importing.grids import limits
from analysis.exchange.importing.grids.formats import read_grids
from analysis.exchange.importing.layouts import read_layout
from analysis.exchange.importing.options import Options
from rde_mpi.errors import InputError

NO_OPTIONS = Options()


def read(content, options=NO_OPTIONS):
    (grid,) = read_grids(content, options)
    (entry,) = read_layout(grid, options).entries
    return np.column_stack([curve.values for curve in entry.curves])


@st.composite
def saved_matrices(draw):
    """Return errors, and the bytes of one of the ways in which people save them."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n_runs = draw(st.integers(2, 16))
    errors = np.sort(10 ** rng.uniform(-12, 9, (14, n_runs)), axis=0)[::-1]
    errors[errors < 1e-8] = 0
    separator = draw(st.sampled_from([" ", "    ", "\t", ",", ", ", " , ", ";", "; ", "|"]))
    style = draw(st.sampled_from(["{!r}", "{:.17e}", "{:.17E}", "{:.17g}"]))
    mark = "." if "," in separator else draw(st.sampled_from(".,"))
    rows = [[style.format(x).replace(".", mark) for x in row] for row in errors.tolist()]
    percents = [1, 2, 3, 5, *range(10, 101, 10)]
    label = draw(st.sampled_from([None, "{}000", "FEs={}000", "{}%"]))
    if label:
        rows = [[label.format(p), *row] for p, row in zip(percents, rows, strict=True)]
    if heading := draw(st.sampled_from([None, "Run{}", "run_{}", "{}", "x{}"])):
        rows.insert(0, ["FEs"] * bool(label) + [heading.format(j + 1) for j in range(n_runs)])
    if draw(st.booleans()):
        rows = list(zip(*rows, strict=True))
    cell = draw(st.sampled_from(["{}", "{}", '"{}"']))
    end = draw(st.sampled_from(["", " ", separator]))
    lines = [separator.join(map(cell.format, row)) + end for row in rows]
    lines.insert(draw(st.integers(0, len(lines))), draw(st.sampled_from(["", "  "])))
    # As many words as there are columns would be their names.
    title = "Résultats, série B" if len(rows[0]) > 4 else "Résultats"
    lines = draw(st.sampled_from([[], [title], ["# errors", ""]])) + lines
    lines += draw(st.sampled_from([[], [""], ["", f"Time{separator}28", "end of file"]]))
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines)
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    return errors, text.encode(draw(st.sampled_from(encodings)))


@seed(0)
@settings(max_examples=250, deadline=None, database=None)
@given(saved_matrices())
def test_a_matrix_reads_the_same_however_it_is_saved(case):
    errors, content = case
    np.testing.assert_array_equal(read(content), errors)


CELLS = ["1", "2", "3", "0.5", "1,5", "-4", "1e999", "nan", "", '"', "x", "F1", "Run 1", "Run 2"]
CELLS += ["error", "mean", "sd", "run", "function", "algorithm", "evals", "milestone", "Total"]


@seed(0)
@settings(max_examples=250, deadline=None, database=None)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6), st.sampled_from(",; \t"))
def test_any_text_is_read_or_refused_with_a_message(rows, separator):
    content = "\n".join(separator.join(row) for row in [*rows, ["7"]]).encode()
    with contextlib.suppress(InputError):
        (grid,) = read_grids(content, NO_OPTIONS)
        assert read_layout(grid, NO_OPTIONS).entries


@pytest.mark.parametrize(
    "cell", ["1.234,5", "1\u00a0234,5", "1,234.5", "1.2345D+03", "１２３４．５"]
)
def test_a_number_is_read_in_any_notation(cell):
    assert read(f"run;error\n1;{cell}\n".encode()) == 1234.5


@pytest.mark.parametrize(
    ("text", "as_comma", "as_point"),
    [("run;error\n1;1,234\n", [[1.234]], [[1234]]), ("1,5\n", [[1.5]], [[1, 5]])],
)
def test_a_comma_that_can_mean_two_things_needs_an_option(text, as_comma, as_point):
    with pytest.raises(InputError, match="--decimal comma"):
        read(text.encode())
    assert read(text.encode(), Options(decimal="comma")).tolist() == as_comma
    assert read(text.encode(), Options(decimal="point")).tolist() == as_point


def test_a_name_in_a_legacy_code_page_needs_its_encoding(save, imported, refusal):
    path = save("algorithm,function,dim,error\nРой,1,10,2.5\n".encode("cp1251"))
    assert "--encoding" in refusal(path)
    assert [run.algorithm for run in imported(path, encoding="cp1251")] == ["Рой"]


def test_notations_may_mix_while_each_cell_has_one_reading():
    assert read(b"run;error\n1;2,5\n2;3.5e-15\n").tolist() == [[2.5, 3.5e-15]]
    with pytest.raises(InputError, match=r"'1\.234'"):
        read(b"run;error\n1;2,5\n2;3.5e-15\n3;1.234\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.5 " * 30, "100 characters in a line"),
        ("1.5\n" * 30, "20 rows"),
        ("1 2 3 4 5 6\n" * 10, "50 cells"),
        ("1,,,,,6\n" * 10, "50 cells"),
    ],
)
def test_text_that_would_fill_the_memory_is_refused(text, cause, save, refusal, monkeypatch):
    for name, value in {"MAX_LINE": 100, "MAX_ROWS": 20, "MAX_CELLS": 50}.items():
        monkeypatch.setattr(limits, name, value)
    assert cause in refusal(save(text))
