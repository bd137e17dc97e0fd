"""Parameter studies of compressed bars."""

from typing import TYPE_CHECKING, Any

from study_lib._errors import StudyError

if TYPE_CHECKING:
    from study_lib._api import load, run, solve

__all__ = ["StudyError", "load", "run", "solve"]


def __getattr__(name: str) -> Any:
    # Every job and command imports this package, and few of them need pandas.
    if name in __all__:
        from study_lib import _api

        return getattr(_api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
