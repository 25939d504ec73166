import hashlib
import io
import os
import socket
import ssl
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from leanbci.datasets import SOURCES, download
from leanbci.datasets.base import Remote
from leanbci.datasets.download import check_reachable, fetch, with_mirrors
from leanbci.errors import InputError
from tests.datasets.layouts import save_gdf

BODY = b"GDF 1.25" + bytes(range(256)) * 800
SHA256 = hashlib.sha256(BODY).hexdigest()
PAGE = b"\n<!DOCTYPE html><html>Please agree to the terms.</html>"


class Handler(BaseHTTPRequestHandler):
    """Gives the server's `replies` in turn, and repeats the last: a status, a body or "drop"."""

    def do_GET(self):
        self.server.asked.append(self.path)
        replies = self.server.replies
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if isinstance(reply, int):
            self.send_error(reply)
            return
        self.send_response(200)
        if self.server.declares_length:
            self.send_header("Content-Length", str(len(BODY if reply == "drop" else reply)))
        self.end_headers()
        self.wfile.write(BODY[: len(BODY) // 2] if reply == "drop" else reply)

    def do_HEAD(self):
        self.send_error(self.server.replies[0] if isinstance(self.server.replies[0], int) else 404)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def direct_and_without_pauses(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setattr(download, "_RETRY_PAUSES", (0, 0))


@pytest.fixture
def serve():
    servers = []

    def start(*replies, authority=None):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.replies, server.asked, server.declares_length = list(replies), [], True
        server.url = f"{'https' if authority else 'http'}://127.0.0.1:{server.server_port}"
        if authority:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            authority.issue_cert("127.0.0.1").configure_cert(context)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def closed():
    """The address of a port of our own on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def remote(*servers, sha256=None, member=None):
    return Remote("sub/k.gdf", tuple(f"{one.url}/k.gdf" for one in servers), sha256, member)


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def zipped(name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, BODY)
    return buffer.getvalue()


@pytest.mark.parametrize("failure", [404, 403, 500, "drop", PAGE, b"something else"])
def test_the_next_mirror_is_tried(tmp_path, serve, failure):
    first = serve(failure)
    assert fetch(remote(first, serve(BODY), sha256=SHA256), tmp_path).read_bytes() == BODY
    assert (first.asked, files_in(tmp_path)) == (["/k.gdf"], ["sub/k.gdf"])


def test_an_untrusted_certificate_is_passed_over_and_a_trusted_one_used(
    tmp_path, serve, monkeypatch
):
    trusted = trustme.CA()
    trusted.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    stranger, friend = serve(BODY, authority=trustme.CA()), serve(BODY, authority=trusted)
    with pytest.raises(InputError, match="certificate"):
        fetch(remote(stranger), tmp_path)
    assert fetch(remote(stranger, friend), tmp_path).read_bytes() == BODY
    assert stranger.asked == []


def test_when_all_mirrors_fail_the_message_says_which_file_to_put_where(tmp_path, serve):
    absent, refusing = serve(404), serve(403)
    with pytest.raises(InputError) as caught:
        fetch(remote(absent, refusing), tmp_path)
    for part in (f"{absent.url}/k.gdf (HTTP 404", "HTTP 403", f"save it as {tmp_path}/sub/k.gdf"):
        assert part in str(caught.value)
    assert len(absent.asked) == 1


@pytest.mark.parametrize("sha256", [None, SHA256])
@pytest.mark.parametrize("failure", ["drop", PAGE, b""])
def test_a_broken_download_leaves_nothing_and_a_rerun_succeeds(tmp_path, serve, failure, sha256):
    server = serve(failure)
    with pytest.raises(InputError, match="cannot download"):
        fetch(remote(server, sha256=sha256), tmp_path)
    assert list((tmp_path / "sub").iterdir()) == []
    server.replies[:] = [BODY]
    assert fetch(remote(server, sha256=sha256), tmp_path).read_bytes() == BODY


def test_a_cut_is_noticed_with_neither_checksum_nor_length(tmp_path, serve):
    save_gdf(tmp_path / "whole.gdf", 2, 750, [769] * 4)
    whole = (tmp_path / "whole.gdf").read_bytes()
    server = serve(whole[: len(whole) // 2], whole[:-60], whole)
    server.declares_length = False
    assert fetch(remote(server), tmp_path).read_bytes() == whole


def test_passing_failures_are_retried(tmp_path, serve):
    assert fetch(remote(serve("drop", 503, BODY)), tmp_path).read_bytes() == BODY


def test_a_downloaded_file_has_the_permissions_of_any_other(tmp_path, serve):
    (tmp_path / "other").touch()
    mode = fetch(remote(serve(BODY)), tmp_path).stat().st_mode
    assert mode == (tmp_path / "other").stat().st_mode


def test_a_member_is_found_by_its_base_name(tmp_path, serve):
    archive = zipped("100Hz/k.gdf")
    for reply, message in ((zipped("other"), "holds no k.gdf"), (archive[:999], "not a whole zip")):
        with pytest.raises(InputError, match=message):
            fetch(remote(serve(reply), member="k.gdf"), tmp_path)
    wanted = remote(serve(archive), sha256=hashlib.sha256(archive).hexdigest(), member="k.gdf")
    assert fetch(wanted, tmp_path).read_bytes() == BODY
    assert files_in(tmp_path) == ["sub/k.gdf"]


def test_a_folder_that_cannot_be_written_is_reported(tmp_path, serve):
    (tmp_path / "sub").touch()
    with pytest.raises(InputError, match="cannot be written"):
        fetch(remote(serve(BODY)), tmp_path)


def test_mirrors_replace_the_addresses_and_keep_the_original_names():
    for name, subject, served in (
        ("eegmmidb", "S007", "S007/S007R04.edf"),
        ("bci3_4a", "aa", "data_set_IVa_aa_mat.zip"),
        ("bci4_2b", "2", "B02T.mat"),
    ):
        original = SOURCES[name]().remotes(subject)[0]
        moved = with_mirrors(original, ["http://a.invalid/x/", "", "https://b.invalid"])
        assert moved.urls == (f"http://a.invalid/x/{served}", f"https://b.invalid/{served}")
        assert moved.sha256 == original.sha256
        assert with_mirrors(original, []) == original
    with pytest.raises(InputError, match="not a web address"):
        with_mirrors(original, ["/some/folder"])


def test_no_host_in_reach_gives_one_short_message(tmp_path, serve, closed):
    source = SOURCES["eegmmidb"]()
    everything = [one for name in source.all_subjects() for one in source.remotes(name)]
    wanted = {
        tmp_path / "cut_off": [with_mirrors(one, [closed]) for one in everything],
        tmp_path / "served": [with_mirrors(everything[0], [closed, serve(404).url])],
    }
    with pytest.raises(InputError) as caught:
        check_reachable(wanted)
    message = str(caught.value)
    for part in ("S001/S001R04.edf ... S109/S109R14.edf (654 files)", closed, "make demo"):
        assert part in message
    assert f"into {tmp_path}/cut_off" in message
    assert "served" not in message
    assert len(message.splitlines()) == 5


def test_a_host_that_never_answers_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "_PROBE_TIMEOUT", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/k"
        with pytest.raises(InputError, match="cannot be reached"):
            check_reachable({tmp_path: [Remote("k", (url,))]})


def test_a_proxy_is_used_and_its_failure_is_no_answer(tmp_path, serve, closed, monkeypatch):
    wanted = Remote("k", (f"{closed}/k",))
    monkeypatch.setenv("http_proxy", serve(502).url)
    with pytest.raises(InputError, match="cannot be reached"):
        check_reachable({tmp_path: [wanted]})
    monkeypatch.setenv("http_proxy", serve(BODY).url)
    check_reachable({tmp_path: [wanted]})
    assert fetch(wanted, tmp_path).read_bytes() == BODY


@pytest.mark.parametrize("where", [".", "unzipped/100Hz"])
def test_the_command_fetches_only_what_was_not_placed_by_hand(tmp_path, serve, leanbci, where):
    server = serve(BODY)
    (tmp_path / where).mkdir(parents=True, exist_ok=True)
    (tmp_path / where / "data_set_IVa_aa.mat").write_bytes(BODY)
    command = ("download", "bci3_4a", "--out", tmp_path, "--subjects", "aa", "--mirror", server.url)
    assert "Nothing to download" in leanbci(*command, "--file", "data_set_IVa_aa.mat").output
    leanbci(*command)
    assert "Nothing to download" in leanbci(*command).output
    assert server.asked == ["/true_labels_aa.mat"]


def test_the_command_fetches_one_named_file_into_the_default_folder(
    tmp_path, serve, leanbci, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    command = ("download", "bci3_3a", "--mirror", serve(BODY).url)
    leanbci(*command, "--file", "k6b.gdf")
    assert files_in(tmp_path) == ["data/bci3_3a/k6b.gdf"]
    assert "Did you mean 'l1b.gdf'" in leanbci(*command, "--file", "l1.gdf", fails=True).stderr
    assert "unknown subject" in leanbci(*command, "--subjects", "k4", fails=True).stderr


def test_jobs_at_once_share_nothing_in_an_empty_home(tmp_path, serve):
    home, folder = tmp_path / "home", tmp_path / "data"
    home.mkdir()
    environment = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
    command = [sys.executable, "-m", "leanbci", "download", "bci3_3a", "--out", folder]
    command += ["--mirror", serve(BODY).url, "--file"]
    jobs = [
        subprocess.Popen([*command, name], env=environment | {"HOME": str(home)})
        for name in ("k3b.gdf", "k3b.gdf", "k6b.gdf")
    ]
    assert [job.wait() for job in jobs] == [0, 0, 0]
    assert files_in(tmp_path) == ["data/k3b.gdf", "data/k6b.gdf"]
    assert (folder / "k3b.gdf").read_bytes() == BODY


@pytest.fixture
def slow(serve):
    """A server whose first `refusals` checks are cut off, and that answers after `delay` s."""

    def start(delay=0.0, refusals=0):
        server, checks = serve(BODY), []

        class Slow(Handler):
            def do_HEAD(self):
                checks.append(self.path)
                if len(checks) > refusals:
                    threading.Event().wait(delay)
                    super().do_HEAD()

        server.RequestHandlerClass = Slow
        return server, checks

    return start


def test_a_host_that_answers_after_five_seconds_is_waited_for(tmp_path, slow):
    assert download.unreachable({tmp_path: [remote(slow(delay=5)[0])]}) == {}


@pytest.mark.parametrize(("refusals", "is_cut_off"), [(2, False), (3, True)])
def test_the_check_has_as_many_tries_as_the_download(tmp_path, slow, refusals, is_cut_off):
    server, checks = slow(refusals=refusals)
    assert bool(download.unreachable({tmp_path: [remote(server)]})) == is_cut_off
    assert len(checks) == 3


def test_a_silent_mirror_is_not_waited_for_once_another_answers(tmp_path, serve, monkeypatch):
    given_up, answers = threading.Event(), download._answers
    monkeypatch.setattr(
        download, "_answers", lambda url: given_up.wait() if "silent" in url else answers(url)
    )
    monkeypatch.setattr(download, "_PROBE_TIMEOUT", 10**6)
    wanted = Remote("k", ("http://127.0.0.1/silent", f"{serve(BODY).url}/k"))
    assert download.unreachable({tmp_path: [wanted]}) == {}
    given_up.set()
