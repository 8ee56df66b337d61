"""`mortgagelab fetch-macro`, against a server on this machine."""

import json
import socket
import threading
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.metadata import version

import pytest

from mortgagelab.cli.main import main
from mortgagelab.config import load_config
from support.runs import write_config

GOOD = b"observation_date,UNRATE\n2020-01-01,3.5\n2020-02-01,3.6\n"
NEWER = GOOD + b"2020-03-01,4.4\n"
PAGE = b"<!DOCTYPE html>\n<html><body>Access denied</body></html>"


class Publisher(BaseHTTPRequestHandler):
    """Gives the scripted replies in turn: status, body and the bytes that it promises but omits."""

    def do_GET(self):
        self.server.agents.append(self.headers["User-Agent"])
        status, body, *omitted = self.server.replies.pop(0)
        if status is None:
            self.rfile.read()  # until the client gives up
            return
        self.send_response(status)
        self.send_header("Content-Length", str(len(body) + sum(omitted)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Publisher) as running:
        running.replies, running.agents = [], []
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def fetch(server, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")

    def run(*replies, names=("a.csv",), port=server.server_port, flags=(), **settings):
        server.replies[:] = replies
        files = dict.fromkeys(load_config().macro.download.files)
        files |= {name: f"http://127.0.0.1:{port}/{name}" for name in names}
        download = {"files": files, "wait_seconds": 0, "retries": 2} | settings
        config = write_config(tmp_path / "my.yaml", macro={"download": download})
        addresses = filter(None, load_config(config).macro.download.files.values())
        assert all(address.startswith("http://127.0.0.1:") for address in addresses)
        code = main(["fetch-macro", str(tmp_path / "macro"), "--config", str(config), *flags])
        assert not server.replies
        return code, "".join(capsys.readouterr())

    return run


def test_a_download_is_recorded_and_an_unchanged_file_keeps_its_time(fetch, server, tmp_path):
    assert fetch((200, GOOD))[0] == 0
    path = tmp_path / "macro/a.csv"
    record = json.loads((tmp_path / "macro/downloads.json").read_text())["a.csv"]
    assert record["sha256"] == sha256(GOOD).hexdigest()
    assert record["address"] == f"http://127.0.0.1:{server.server_port}/a.csv"
    assert record["retrieved"].endswith("+00:00")
    record_file = path.with_name("downloads.json")
    record_file.write_text(record_file.read_text().replace(record["retrieved"], "earlier"))
    written = path.stat().st_mtime_ns, record_file.stat().st_mtime_ns
    assert "unchanged" in fetch((200, GOOD))[1]
    assert (path.stat().st_mtime_ns, record_file.stat().st_mtime_ns) == written
    assert fetch((200, NEWER))[0] == 0
    assert path.read_bytes() == NEWER


def test_a_busy_server_and_a_broken_connection_are_tried_again(fetch, tmp_path):
    assert fetch((503, PAGE), (200, GOOD, 15), (200, NEWER))[0] == 0
    assert (tmp_path / "macro/a.csv").read_bytes() == NEWER


@pytest.mark.parametrize(
    "replies",
    [
        [(200, PAGE)],
        [(200, b"")],
        [(404, PAGE)],
        [(200, NEWER, 9)] * 3,
        [(200, NEWER + b"\n" * 999)],
    ],
)
def test_a_bad_reply_spares_the_old_file_and_stops_no_other(fetch, tmp_path, replies):
    fetch((200, GOOD))
    code, said = fetch(*replies, (200, NEWER), names=("a.csv", "b.csv"), max_megabytes=0.001)
    by_hand = said.split("by hand")[1]
    assert (code, "/a.csv" in by_hand, "b.csv" in by_hand) == (1, True, False)
    assert (tmp_path / "macro/a.csv").read_bytes() == GOOD
    assert {p.name for p in (tmp_path / "macro").iterdir()} == {"a.csv", "b.csv", "downloads.json"}


def test_offline_it_lists_what_to_download_by_hand(fetch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        code, said = fetch(names=("a.csv", "b.csv"), port=port, timeout_seconds=0.2)
    assert code == 1
    assert f"b.csv  from  http://127.0.0.1:{port}/b.csv" in said
    assert said.count("trying again") == 2  # for the first file only


def test_the_email_address_goes_only_where_it_is_needed(fetch, server):
    email = ["--email", "me@example.org"]
    assert "--email" in fetch(email_hosts=["127.0.0.1"])[1]
    fetch((200, GOOD), flags=email, email_hosts=["127.0.0.1"])
    fetch((200, GOOD), flags=email)
    agent = f"mortgagelab/{version('mortgagelab')}"
    assert server.agents == [f"{agent} (me@example.org)", agent]


def test_a_server_that_does_not_answer_is_asked_by_urllibs_own_name(fetch, server):
    assert fetch((None, b""), (200, GOOD), timeout_seconds=0.5, retries=0)[0] == 0
    assert [agent.split("/")[0] for agent in server.agents] == ["mortgagelab", "Python-urllib"]


def test_a_second_source_stands_in_and_keeps_only_its_series(fetch, server, tmp_path):
    wanted = b"series_id\tyear\tperiod\tvalue\nLNS14000000\t2020\tM01\t3.5\n"
    second = {"a.csv": f"http://127.0.0.1:{server.server_port}/all#LNS14000000"}
    replies = (404, PAGE), (200, wanted + b"LNS11000000\t2020\tM01\t164000\n")
    assert fetch(*replies, second_sources=second)[0] == 0
    assert (tmp_path / "macro/a.csv").read_bytes() == wanted


def test_missing_fetches_only_what_the_folder_lacks(fetch, tmp_path):
    fetch((200, GOOD))
    assert fetch((200, NEWER), names=("a.csv", "b.csv"), flags=["--missing"])[0] == 0
    assert (tmp_path / "macro/a.csv").read_bytes() == GOOD
