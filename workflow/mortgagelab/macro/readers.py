"""Read macro files, each recognised by its content, into one table of observations.

Its columns are series, region, month, value and a metro's name. Rates become fractions, daily and
weekly values monthly means, and a quarter's value sits in its last month.
"""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mortgagelab.config import load_config
from mortgagelab.config.macro import MacroSettings
from mortgagelab.errors import InputError, notice
from mortgagelab.files.archives import Source, holds_no_data, is_paperwork
from mortgagelab.files.sheets import open_sheets
from mortgagelab.macro.combining import combine
from mortgagelab.macro.dated import read_dated
from mortgagelab.macro.history import GUIDE
from mortgagelab.macro.publishers import READERS
from mortgagelab.macro.table import Table

DOWNLOAD_RECORD = "downloads.json"
_LOG = logging.getLogger(__name__)
_SERVER_REPLY = re.compile(
    r'\s*(<[!?a-z]|\{\s*"|(error\W*)?[45]\d\d\W+[a-z]|access denied|forbidden|not found)', re.I
)


def read_observations(paths: Sequence[str], settings: MacroSettings | None = None) -> pd.DataFrame:
    """All that the files hold. Without settings, the defaults apply."""
    settings = settings or load_config().macro
    return combine(read_files(paths, settings), settings)


def read_files(paths: Sequence[str], settings: MacroSettings) -> dict[str, pd.DataFrame]:
    """The observations of each file that has any. The others are named in notices."""
    frames = {}
    for path in map(str, paths):
        if Path(path).name == DOWNLOAD_RECORD or (
            is_paperwork(path) and holds_no_data(Source(path))
        ):
            continue
        _LOG.info("Reading %s", Path(path).name)
        frame = read_file(path, settings)
        if frame is None or frame.empty:
            notice(f"{path} holds no series that mortgagelab knows, and was not read. {GUIDE}")
        else:
            frames[path] = frame
    if not frames:
        raise InputError(f"macro.dir: no file there holds a known series. {GUIDE}")
    return frames


def read_file(path: str, settings: MacroSettings | None = None) -> pd.DataFrame | None:
    """One file's observations, or None if it is in no known format."""
    settings = settings or load_config().macro
    tables = [Table(sheet) for sheets in open_sheets(path) for sheet in sheets if sheet.head]
    read = [(table, _read_table(table, settings)) for table in tables]
    frames = [frame for _, frame in read if frame is not None]
    if not frames:
        return None
    if skipped := [table.sheet.name for table, frame in read if frame is None]:
        notice(f"No known series, and not read: {', '.join(skipped)}.")
    return pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)


def _read_table(table: Table, settings: MacroSettings) -> pd.DataFrame | None:
    for reader in READERS:
        if (frame := reader(table)) is not None:
            return frame
    frame = read_dated(table, settings)
    if frame is None and _SERVER_REPLY.match(next(iter(table.head.values()))[0]):
        raise InputError(
            f"{table.sheet.name}: is a web page or a server's error message, not data. "
            "Download it again, or remove it."
        )
    return frame
