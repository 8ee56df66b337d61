"""Limits far above any real file, so that a damaged one is refused before it fills the memory."""

from mortgagelab.errors import InputError

LINE_BYTES = 1_000_000  # Fannie Mae's lines, the longest, have about 400
COLUMNS = 2_000
NESTING = 5  # Freddie Mac ships zips in a zip
MEMBERS = 10_000
EXPANSION = 200  # loan files unpack to 5 to 40 times their size
FREE_BYTES = 100_000_000  # any archive may unpack to this much
WORKBOOK_CELLS = 200_000_000


def check_expansion(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(FREE_BYTES, EXPANSION * packed):
        raise InputError(
            f"{name}: unpacks to more than {EXPANSION} times its size, which is the limit. "
            "If the file is sound, unpack it first."
        )


def check_columns(name: str, count: int) -> None:
    if count > COLUMNS:
        raise InputError(
            f"{name}: has {count:,} columns, and the limit is {COLUMNS:,}. "
            "Save only the columns that describe the loans."
        )
