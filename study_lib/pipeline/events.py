"""How jobs, on any node, tell `strutlab run` what is happening: by lines in the study's log."""

import json
import os
from contextlib import suppress
from typing import Any

from study_lib.pipeline.layout import Attempt

NOTICE = "strutlab: "
EVENT = "strutlab event: "


class Listener:
    """Told of a run as it goes. This one ignores it all."""

    def planned(self, sweep: str, level: int, cases: int, unsolved: int) -> None:
        """A round's cases are known."""

    def solved(self, sweep: str, cases: int) -> None:
        """So many more are solved."""

    def failed(self, sweep: str, case: str, message: str) -> None:
        """The first failed case of a shard."""

    def notice(self, text: str) -> None:
        """Something that the user should know."""


def announce(attempt: Attempt, event: str, **details: Any) -> None:
    """`event` is a method of `Listener`, or `fault`."""
    if attempt.watched:
        # One write, on a line of its own, whatever a user's function has been printing.
        with suppress(OSError):
            os.write(2, f"\n{EVENT}{json.dumps({'event': event, **details})}\n".encode())
