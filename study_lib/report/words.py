"""Identifiers as words."""

import re

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_COMPOUNDS = re.compile(r"\b(i section|(pinned|fixed) (pinned|fixed|free)|(one|two) (sided|flange|term))\b")


def in_words(identifier: str, meaning: str = "") -> str:
    """`en1993_1_1` is EN 1993-1-1. A word takes the capitals that it has in `meaning`."""
    if standard := re.fullmatch(r"(aisc|[a-z]{2,3})([0-9]{2,}(?:_[0-9]+)*)(_[a-z]\w*)?", identifier):
        rest = in_words(standard[3], meaning) if standard[3] else ""
        return f"{standard[1].upper()} {standard[2].replace('_', '-')} {rest}".rstrip()
    words = re.split(r"(?<![0-9])_+|_+(?![0-9])", identifier)
    text = " ".join(_cased(word, meaning) for word in words if word) or identifier
    return _COMPOUNDS.sub(lambda found: found[0].replace(" ", "-").replace("i-", "I-"), text)


def _cased(word: str, meaning: str) -> str:
    if re.fullmatch(r"[b-df-hj-np-tv-xz]{3,}", word):
        return word.upper()
    for found in re.finditer(rf"\b{re.escape(word)}\b", meaning, re.IGNORECASE):
        # A capital that only begins the sentence says nothing about the word.
        if found.start() > 0 or found[0][1:].isupper() or meaning[found.end() :].startswith("'s"):
            return found[0]
    return word


def sentence(text: str) -> str:
    """With a capital, unless the text begins with a symbol such as `x` or λ."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{2}", text) else text


def unit_in_print(unit: str) -> str:
    powers = {"^2": "²", "^3": "³", "^4": "⁴", "*": " "}
    return re.sub(r"\^[234](?![0-9])|\*", lambda found: powers[found[0]], unit.replace("**", "^"))


def printable(text: str) -> str:
    """Without the characters that XML forbids."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def common_label(labels: list[str]) -> str:
    """For an axis that several columns share: "Load" for "Peak load" and "Squash load", or else them all."""
    words = [label.lower().split() for label in labels]
    shared = [word for word in words[0] if len(word) > 3 and all(word in own for own in words)]
    return sentence(" ".join(shared)) or ", ".join(labels)
