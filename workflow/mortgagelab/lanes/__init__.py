"""Many numbers as one value in compiled code: the type, and the functions on it."""

from pathlib import Path

SOURCES = sorted(map(str, Path(__file__).parent.glob("*.py")))  # for the key of compiled code
