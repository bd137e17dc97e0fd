"""Tables as LaTeX to `\\input`. It needs the booktabs package and no other, under any engine."""

import re
import unicodedata

from study_lib.report.tables.table import Table
from study_lib.report.words import one_line

_ROWS_ON_A_PAGE = 40
"""A tabular cannot break, so a long table is a run of short ones."""

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega"
)
_SYMBOLS = (
    "ϕphi ϑvartheta ϵepsilon µmu ×times ·cdot ⋅cdot ±pm ≤leq ≥geq ≠neq ≈approx ∞infty √surd ∂partial "
    "→rightarrow ←leftarrow ∝propto ℓell"
)
_MATHS = {
    **{chr(ord("α") + place): "\\" + name for place, name in enumerate(_GREEK.split())},
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda")
        for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
    },
    **dict(zip("ο−′<>|", ["o", "-", "'", "<", ">", "|"], strict=True)),
    **{pair[0]: "\\" + pair[1:] for pair in _SYMBOLS.split()},
    "°": r"^\circ",
}
_SIGNS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"${command}$" for sign, command in _MATHS.items()},
    **{sign: sign for sign in "ßæÆœŒøØłŁı–—‘’“”…§£€‰"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    # After `\\`, a bracket or a star would be read as its argument.
    **{sign: f"{{{sign}}}" for sign in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def latex_file(tables: list[Table], notes: list[str], title: str) -> str:
    blocks = [tabular for table in tables for tabular in _tabulars(table)]
    blocks.append(r"{\footnotesize " + " ".join(map(escaped, notes)) + r"\par}")
    head = f"% {escaped(title)}\n% Needs the booktabs package.\n"
    return head + "\n\\par\\medskip\n".join(r"\noindent" + block for block in blocks) + "\n"


def escaped(text: str) -> str:
    letters = re.findall(".[\u0300-\u036f]*", unicodedata.normalize("NFC", one_line(text)))
    return "".join(map(_letter, letters)).replace("--", "-{}-")


def _letter(letter: str) -> str:
    if letter in _SIGNS or letter.isascii():
        return _SIGNS.get(letter, letter)
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if accents == ["\u0304"] and base in _MATHS:
        return rf"$\bar{{{_MATHS[base]}}}$"
    if len(accents) == 1 and accents[0] in _ACCENTS and base.isascii() and base.isalpha():
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    form, *codes = unicodedata.decomposition(letter[0]).split() or [""]
    if form in ("<super>", "<sub>"):
        inner = escaped("".join(chr(int(code, 16)) for code in codes))
        return rf"\text{form[1:-1]}script{{{inner}}}"
    # XeLaTeX and LuaLaTeX take any character; pdfLaTeX would stop at it.
    stand_in = "".join(f"{{[}}U+{ord(part):04X}{{]}}" for part in letter)
    return rf"\ifdefined\Umathchar {letter if letter.isalpha() else stand_in}\else {stand_in}\fi{{}}"


def _tabulars(table: Table) -> list[str]:
    numeric = [column.display.numeric for column in table.columns]
    head = [
        rf"\begin{{tabular}}{{{''.join('r' if number else 'l' for number in numeric)}}}",
        r"\toprule",
        *_spanning_row(table),
        _row([escaped(column.display.heading) for column in table.columns]),
        r"\midrule",
    ]
    body = [
        _row([_number(cell) if number else escaped(cell) for cell, number in zip(row, numeric, strict=True)])
        for row in table.text_rows()
    ]
    return [
        "\n".join([*head, *body[start : start + _ROWS_ON_A_PAGE], r"\bottomrule", r"\end{tabular}"])
        for start in range(0, len(body), _ROWS_ON_A_PAGE)
    ]


def _spanning_row(table: Table) -> list[str]:
    cells, rules, start = [], [], 1
    for heading, width in table.spans():
        cells.append(rf"\multicolumn{{{width}}}{{c}}{{{escaped(heading)}}}")
        if heading:
            rules.append(rf"\cmidrule(lr){{{start}-{start + width - 1}}}")
        start += width
    return [_row(cells), "".join(rules)] if cells else []


def _number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return rf"${mantissa}\times10^{{{exponent}}}$"
    return f"${text}$" if text.startswith("-") else text


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
