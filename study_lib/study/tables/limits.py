"""How large a table may be."""

from pathlib import Path

from study_lib.study.tables.records import file_error

MAX_BYTES = 500_000_000
MAX_ROWS = 100_000_000


def check_bytes(file: Path, unpacked: int) -> None:
    if unpacked > MAX_BYTES:
        raise file_error(
            file,
            f"holds {-(-unpacked // 10**6):,} MB unpacked, and the limit for a text or xlsx table is "
            f"{MAX_BYTES // 10**6} MB; split it, or save it as Parquet",
        )


def check_rows(file: Path, rows: int) -> None:
    if rows > MAX_ROWS:
        raise file_error(
            file, f"has {rows:,} rows, and the limit for a sweep is {MAX_ROWS:,} cases; split it among sweeps"
        )
