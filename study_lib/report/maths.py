"""Formulas in labels, and the characters that each kind of file can take.

A formula travels inside a label between two noncharacters, so that a `$` anywhere else stays a dollar sign.
"""

import re
import unicodedata
from collections.abc import Callable

from study_lib.study.report_specs.specs import TYPED_FORMULA

OPENING, _CLOSING, _SPACE = MARKERS = "\ufdd0\ufdd1\ufdd2"
FORMULA = re.compile(f"{OPENING}(.*?){_CLOSING}")

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GREEK = {letter: unicodedata.name(letter).split()[-1] for letter in "αβγδζηθικμνξπρστυχψωΓΔΘΞΠΣΥΦΨΩ"}
_SYMBOLS = (
    "εvarepsilon ϵepsilon φvarphi ϕphi ϑvartheta ςvarsigma λlambda ΛLambda µmu ×times ·cdot ⋅cdot ±pm ≤leq "
    "≥geq ≠neq ≈approx ∞infty √surd ∂partial →rightarrow ←leftarrow ∝propto ℓell"
)
_MATHS = {
    **{
        letter: "\\" + (name.title() if letter.isupper() else name.lower()) for letter, name in _GREEK.items()
    },
    **dict(zip("ο−′<>|°", ["o", "-", "'", "<", ">", "|", r"^\circ"], strict=True)),
    **{pair[0]: "\\" + pair[1:] for pair in _SYMBOLS.split()},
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
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))
_LETTERS = {command: letter for letter, command in reversed(_MATHS.items())}
_LETTERS |= {r"\circ": "°", r"\le": "≤", r"\ge": "≥", r"\sqrt": "√"}
_ACCENT_COMMANDS = {
    "bar": "\u0304",
    "overline": "\u0304",
    "hat": "\u0302",
    "tilde": "\u0303",
    "dot": "\u0307",
}


def printable(text: str) -> str:
    """Without the characters that XML forbids."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def superscript(exponent: int | str) -> str:
    return str(int(exponent)).translate(_SUPERSCRIPTS)


def marked(label: str) -> str:
    """An entry of `labels`. Each formula becomes one word, which no line break can part."""
    return "".join(
        OPENING + part.replace(" ", _SPACE) + _CLOSING if place % 2 else part.replace(r"\$", "$")
        for place, part in enumerate(TYPED_FORMULA.split(one_line(label)))
    )


def rewritten(text: str, words: Callable[[str], str], formula: Callable[[str], str] = "${}$".format) -> str:
    """The words and the formulas of a text, each in the form that a file needs."""
    parts = enumerate(FORMULA.split(text))
    return "".join(formula(part.replace(_SPACE, " ")) if place % 2 else words(part) for place, part in parts)


def plain(text: str) -> str:
    """With its formulas in Unicode, for places that cannot typeset them."""
    return rewritten(text, str, _in_unicode) if OPENING in text else text


def _in_unicode(formula: str) -> str:
    formula = re.sub(r"\\(math[a-z]+|text[a-z]*|rm|it|bf|left|right)\b\s*|\\!", "", formula)
    formula = re.sub(r"\\[a-zA-Z]+", lambda found: _LETTERS.get(found[0], found[0]), formula)
    accent = rf"\\({'|'.join(_ACCENT_COMMANDS)})[\s{{]*(.)"
    formula = re.sub(accent, lambda found: found[2] + _ACCENT_COMMANDS[found[1]], formula)
    argument = r"\{((?:[^{}]|\{[^{}]*\})*)\}"

    def grouped(found: re.Match[str]) -> str:
        return "/".join(f"({part})" if re.search("[-+/ ]", part) else part for part in found.groups())

    formula = re.sub(rf"\\d?frac{argument}{argument}", grouped, formula)
    formula = re.sub(rf"(?<=√){argument}", grouped, formula)
    formula = re.sub(r"\^(\{-?[0-9]+\}|[0-9])", lambda found: superscript(found[1].strip("{}")), formula)
    return re.sub(r"[\\{}]", "", re.sub(r"\\[,;: ]", " ", formula)).replace("^°", "°")


def for_latex(text: str) -> str:
    def words(part: str) -> str:
        letters = re.findall(".[\u0300-\u036f]*", unicodedata.normalize("NFC", part))
        return "".join(map(_letter, letters)).replace("--", "-{}-")

    def formula(part: str) -> str:
        part = "".join(f"{_MATHS[sign]} " if sign in _MATHS and not sign.isascii() else sign for sign in part)
        return "$" + re.sub(r"(?<!\\)[%#&]", r"\\\g<0>", part) + "$"

    return rewritten(one_line(text), words, formula)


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
        inner = for_latex("".join(chr(int(code, 16)) for code in codes))
        return rf"\text{form[1:-1]}script{{{inner}}}"
    # XeLaTeX and LuaLaTeX take any character; pdfLaTeX would stop at it.
    stand_in = "".join(f"{{[}}U+{ord(part):04X}{{]}}" for part in letter)
    return rf"\ifdefined\Umathchar {letter if letter.isalpha() else stand_in}\else {stand_in}\fi{{}}"
