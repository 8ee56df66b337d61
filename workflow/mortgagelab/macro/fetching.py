"""Download the publishers' files. A file is replaced only by one that is whole and readable."""

import json
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from http.client import HTTPException, HTTPResponse, IncompleteRead
from importlib.metadata import version
from pathlib import Path
from ssl import SSLError
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from mortgagelab.config.macro import DownloadSettings
from mortgagelab.errors import InputError, quietly
from mortgagelab.files.integrity import checksum, write_atomically
from mortgagelab.macro.readers import DOWNLOAD_RECORD, read_file

# Takes a line of text, and whether it is final.
Progress = Callable[[str, bool], None]
_FIRST_WAIT = 10  # seconds
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class _FetchError(Exception):
    pass


def fetch_macro(
    folder: Path, settings: DownloadSettings, show: Progress, only_missing: bool = False
) -> dict[str, str]:
    """Fetch every file that can be had, and return why each of the others could not."""
    wanted = {
        name: address
        for name, address in settings.files.items()
        if address and not (only_missing and (folder / name).is_file())
    }
    failures: dict[str, str] = {}
    unreachable: set[str] = set()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Hidden, so that a run never reads what a killed download leaves behind.
        with tempfile.TemporaryDirectory(prefix=".", dir=folder) as staging:
            for number, (name, address) in enumerate(wanted.items(), 1):
                say = partial(_labelled, show, f"[{number}/{len(wanted)}] {name}")
                staged = Path(staging, name)
                for source in filter(None, (address, settings.second_sources.get(name))):
                    try:
                        _download_with_retries(source, staged, settings, unreachable, say)
                        _keep_series(staged, urlsplit(source).fragment)
                        _check_content(staged)
                        say(_publish(staged, folder / name, source), True)
                        failures.pop(name, None)
                        break
                    except _FetchError as error:
                        failures.setdefault(name, str(error))
                        say(f"not fetched from {urlsplit(source).hostname}: {error}", True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write here ({error.strerror}).") from error
    return failures


def _labelled(show: Progress, label: str, text: str, final: bool) -> None:
    show(f"{label}: {text}", final)


def _download_with_retries(
    address: str, path: Path, settings: DownloadSettings, unreachable: set[str], say: Progress
) -> None:
    server = urlsplit(address)
    agent = f"mortgagelab/{version('mortgagelab')}"
    if server.hostname in settings.email_hosts:
        if not settings.email:
            raise _FetchError(f"{server.hostname} asks for an e-mail address; give it with --email")
        agent += f" ({settings.email})"
    if server.netloc in unreachable:
        raise _FetchError(f"{server.hostname} cannot be reached")
    for attempt in range(settings.retries + 1):
        try:
            with _open(address, agent, settings) as reply:
                return _save(reply, path, settings, say)
        except HTTPError as error:
            error.close()
            problem = f"the server answered with error {error.code}"
            if error.code not in _WORTH_RETRYING:
                break
        except (URLError, TimeoutError) as error:
            problem = f"{server.hostname} cannot be reached ({getattr(error, 'reason', error)})"
            if attempt == settings.retries:
                unreachable.add(server.netloc)
        except (HTTPException, ConnectionError, SSLError):
            problem = "the connection broke off"
        if attempt < settings.retries:
            say(f"{problem}; trying again", True)
            time.sleep(settings.wait_seconds * 2**attempt)
    raise _FetchError(problem)


def _open(address: str, agent: str, settings: DownloadSettings) -> HTTPResponse:
    """FRED may take a request from a client that it does not know, and never answer it."""
    patience = settings.timeout_seconds
    must_be_named = urlsplit(address).hostname in settings.email_hosts
    try:
        request = Request(address, headers={"User-Agent": agent})
        return urlopen(request, timeout=patience if must_be_named else min(patience, _FIRST_WAIT))
    except TimeoutError:  # one in connecting is a URLError
        if must_be_named:
            raise
    return urlopen(address, timeout=patience)


def _save(reply: HTTPResponse, path: Path, settings: DownloadSettings, say: Progress) -> None:
    with path.open("wb") as file:
        promised, size = reply.length, 0
        total = f" of {promised / 1e6:.1f}" if promised else ""
        while chunk := reply.read(2**16):
            size += file.write(chunk)
            if size > settings.max_megabytes * 1e6:
                raise _FetchError("it is larger than macro.download.max_megabytes")
            say(f"{size / 1e6:.1f}{total} MB", False)
    if promised and size < promised:
        raise IncompleteRead(b"")


def _keep_series(path: Path, series: str) -> None:
    """An address that ends in #ID is of a large file, of which only that series is wanted."""
    if series:
        with path.open("rb") as file:
            lines = [file.readline(), *(row for row in file if row.startswith(series.encode()))]
        path.write_bytes(b"".join(lines))


def _check_content(path: Path) -> None:
    try:
        with quietly():
            observations = read_file(str(path))
    except InputError as error:
        cause = str(error).removeprefix(str(path)).lstrip(":, ").split(". ")[0]
        raise _FetchError(f"the reply cannot be used ({cause})") from error
    if observations is None or observations.empty:
        raise _FetchError("the reply holds no series that mortgagelab knows")


def _publish(staged: Path, final: Path, address: str) -> str:
    """An unchanged file keeps its time and its record, so that no result is rebuilt for it."""
    digest, size = checksum(staged), staged.stat().st_size
    unchanged = final.is_file() and checksum(final) == digest
    if not unchanged:
        staged.replace(final)
    path = final.with_name(DOWNLOAD_RECORD)
    try:
        record = dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        record = {}
    now = datetime.now(UTC).isoformat(timespec="seconds")
    entry, before = {"address": address, "bytes": size, "sha256": digest}, record.get(final.name)
    if not (isinstance(before, dict) and entry.items() <= before.items()):
        record[final.name] = entry | {"retrieved": now}
    write_atomically(path, json.dumps(record, indent=1, sort_keys=True) + "\n")
    return "unchanged" if unchanged else f"{size / 1e3:,.0f} kB"
