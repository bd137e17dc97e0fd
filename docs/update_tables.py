"""Write the models' tables into the manual: `python docs/update_tables.py [PAGE...]`."""

import re
import sys
from pathlib import Path

from study_lib.modelling.description import Listing, describe
from study_lib.models import find_model

PAGES = sorted((Path(__file__).parent / "models").glob("*.md"))
PLACE = re.compile(r"(<!-- model: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def as_markdown(listing: Listing) -> str:
    body = [
        (f"`{name}`", *(re.sub(r"([|*<])", r"\\\1", cell) for cell in rest)) for name, *rest in listing.rows
    ]
    return "".join(f"| {' | '.join(row)} |\n" for row in (listing.heads, ["---"] * len(listing.heads), *body))


def with_current_tables(page: str) -> str:
    return PLACE.sub(
        lambda place: "\n".join([place[1], *map(as_markdown, describe(find_model(place[2]))), place[3]]), page
    )


if __name__ == "__main__":
    for path in [Path(argument) for argument in sys.argv[1:]] or PAGES:
        path.write_text(with_current_tables(path.read_text(encoding="utf-8")), encoding="utf-8")
