"""The errors that are reported to the user without a traceback."""

from collections.abc import Iterable


class StudyError(Exception):
    """An error in a study, its data or an argument. The text has one line for each error."""


class RunError(StudyError):
    """An error that is not in what the user gave, or that shows only once solving has begun."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else the list."""
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word[:100].lower(), by_lower_case, n=1)
    if nearest:
        return f"did you mean '{by_lower_case[nearest[0]]}'?"
    names = list(by_lower_case.values())
    if not names:
        return "there is none to choose from"
    return "use one of: " + ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")


def quoted(text: object) -> str:
    """A user's text for a one-line message."""
    text = str(text)
    return repr(text if len(text) <= 80 else text[:77] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
