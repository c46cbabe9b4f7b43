"""Grids as LaTeX tables. They need only booktabs, and shrink to fit if graphicx is loaded."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from analysis.show.tables.grid import Cell, Grid
from rde_mpi.console import printable
from rde_mpi.errors import InputError

_ROWS_PER_PAGE = 40
_FLOATS_IN_FLIGHT = 12  # LaTeX gives up when too many wait for a page
_SPECIAL = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    # Braced because they would be read as an argument after a row's end, or as a ligature.
    **{c: f"{{{c}}}" for c in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "–": "--",
    "×": r"$\times$",
    "±": r"$\pm$",
    "µ": r"$\mu$",
    "λ": r"$\lambda$",
    **{
        unicodedata.lookup(f"greek {case} letter {name}"): f"$\\{name}$"
        for case, names in (
            ("small", "alpha beta gamma delta epsilon zeta eta theta iota kappa mu nu xi pi"),
            ("small", "rho sigma tau upsilon phi chi psi omega"),
            ("capital", "Gamma Delta Theta Xi Pi Sigma Phi Psi Omega"),
        )
        for name in names.split()
    },
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def to_latex(grids: list[Grid], label: str | None = None) -> str:
    """Each table is labelled `label`, or after its title; a repeated label is numbered."""
    if label is not None and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", label):
        raise InputError(f"--label {label!r} would not work in \\ref; write it like tab:results")
    floats, uses = [], Counter[str]()
    for grid in grids:
        name = label or "tab:" + "-".join(
            re.findall("[a-z0-9]+", grid.title.lower().replace(",", ""))
        )
        for piece in grid.pieces(_ROWS_PER_PAGE):
            uses[name] += 1
            floats.append(_float(piece, f"{name}-{uses[name]}" if uses[name] > 1 else name))
    for i in range(_FLOATS_IN_FLIGHT, len(floats), _FLOATS_IN_FLIGHT):
        floats[i] = f"\\clearpage\n{floats[i]}"
    return "% Needs \\usepackage{booktabs}; with graphicx, a wide table shrinks to fit.\n" + (
        "\n\n".join(floats)
    )


def _float(grid: Grid, label: str) -> str:
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}\providecommand{\resizebox}[3]{#3}",
        rf"\caption{{{_escape(grid.title)}}}",
        rf"\label{{{label}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{_columns(grid)}}}",
        r"\toprule",
    ]
    if grid.groups:
        lines.append(_spanning(grid.headings))
        spans = [span for _, span in grid.headings[1:]]
        lines.append("".join(rf"\cmidrule(lr){{{s.start + 1}-{s.stop}}}" for s in spans))
    lines += [_row(list(map(_escape, grid.header))), r"\midrule"]
    lines += [_row([_cell(c, i >= grid.n_left) for i, c in enumerate(row)]) for row in grid.body]
    if grid.footer:
        lines.append(r"\midrule")
        lines += [_spanning(zip(row, grid.spans, strict=True)) for row in grid.footer]
    lines += [r"\bottomrule", r"\end{tabular}}"]
    if grid.notes:
        lines.append(rf"\par\smallskip\raggedright {' '.join(map(_escape, grid.notes))}\par")
    return "\n".join([*lines, r"\end{table}"])


def _columns(grid: Grid) -> str:
    columns = []
    for i, marks in enumerate(grid.marks):
        is_sign = any(row[i].outcome for row in grid.body)
        columns.append("l" if i < grid.n_left else "c" if is_sign else "r")
        if marks and i >= grid.n_left:
            # Marks overhang their cell, so that the digits line up.
            columns.append(rf"@{{\hphantom{{{_escape(marks)}}}\hspace{{2\tabcolsep}}}}")
    return "".join(columns)


def _row(entries: list[str]) -> str:
    return " & ".join(entries) + r" \\"


def _spanning(texts: Iterable[tuple[str, range]]) -> str:
    return _row(
        [
            rf"\multicolumn{{{len(span)}}}{{{'c' if span.start else 'l'}}}{{{_sign_or_text(text)}}}"
            for text, span in texts
        ]
    )


def _sign_or_text(text: str) -> str:
    return f"${text}$" if text in ("+", "=", "-") else _escape(text)


def _cell(cell: Cell, overhangs: bool) -> str:
    text = _sign_or_text(cell.text)
    text = rf"\textbf{{{text}}}" if cell.bold else text
    return text + (
        rf"\rlap{{{_escape(cell.mark)}}}" if cell.mark and overhangs else _escape(cell.mark)
    )


def _escape(text: str) -> str:
    return "".join(map(_character, re.sub(r"(['-])(?=\1)", "\\1\0", printable(text))))


def _character(character: str) -> str:
    if character == "\0":
        return "{}"  # breaks what would be a ligature
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    # pdfLaTeX stops at a character that its fonts lack.
    return f"{{[}}U+{ord(character):04X}{{]}}"
