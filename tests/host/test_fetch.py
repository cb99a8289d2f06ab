"""All three routes, against servers of our own on loopback."""

import base64
import contextlib
import dataclasses
import hashlib
import http.server
import io
import os
import re
import socket
import ssl
import tarfile
import threading
import time
import zipfile

import pytest
import trustme

import readoutbench as rb
from readoutbench._fetch.routes import fetch
from readoutbench_datasets import camera_frames
from support import cli, mistake, write

DATA, MEMBER = b"the model\n" * 1000, b"the same numbers, packed otherwise"
SDIST = "pkg-1.0.tar.gz"


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def wheel():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("pkg/model.npz", MEMBER)
    return buffer.getvalue()


def sdist():
    buffer, entry = io.BytesIO(), tarfile.TarInfo("pkg/model.npz")
    entry.size = len(MEMBER)
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(entry, io.BytesIO(MEMBER))
    return buffer.getvalue()


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        served = self.server
        served.requests.append(self.path)
        served.logins.append(self.headers["Authorization"])
        body = served.files.get(self.path)
        status = served.statuses.pop(0) if served.statuses else 404 if body is None else 200
        self.send_response(status)
        for name, value in {"Content-Type": "text/html", **served.headers}.items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(body or b"")))
        self.end_headers()
        self.wfile.write((body or b"")[: served.cut_off])

    do_CONNECT = do_GET

    def log_message(self, *arguments):
        pass


@contextlib.contextmanager
def serving(tls=None):
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.files, served.headers, served.cut_off = {}, {}, None
        served.requests, served.logins, served.statuses = [], [], []
        served.host = f"127.0.0.1:{served.server_port}"
        served.url = f"{'https' if tls else 'http'}://{served.host}"
        if tls:
            served.socket = tls.wrap_socket(served.socket, server_side=True)
        threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield served
        finally:
            served.shutdown()


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr(time, "sleep", (seconds := []).append)
    return seconds


@pytest.fixture
def server(monkeypatch, tmp_path, pauses):
    """pip's index, with nothing left of this machine's settings."""
    for name in list(os.environ):
        if re.fullmatch(r"pip_.*|.*_proxy|.*_ca_bundle", name, re.IGNORECASE):
            monkeypatch.delenv(name)
    with serving() as served:
        monkeypatch.setenv("READOUTBENCH_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("NETRC", str(tmp_path / "no-netrc"))
        monkeypatch.setenv("PIP_INDEX_URL", f"{served.url}/simple/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield served


@pytest.fixture
def other():
    with serving() as served:
        yield served


def download(server, archive=b"", filename=SDIST):
    release = rb.Release(
        project="pkg",
        filename=filename,
        sha256=sha256(archive),
        member="pkg/model.npz",
        member_sha256=sha256(MEMBER),
    )
    return rb.Download(
        name="m", files={"model": sha256(DATA)}, base_url=f"{server.url}/home/", release=release
    )


def publish(server, link=f"/files/{SDIST}"):
    """Put a release on the index, and return the download that it carries."""
    archive = server.files[f"/files/{SDIST}"] = sdist()
    server.files["/simple/pkg/"] = f'<a href="{link}">{SDIST}</a>'.encode()
    return download(server, archive)


def failure(wanted, route="index"):
    with pytest.raises(rb.UserError) as caught:
        fetch(wanted, [route])
    return str(caught.value)


def test_from_its_home_and_then_from_the_cache(server):
    server.files["/home/model"] = DATA
    assert fetch(download(server), ["download"]) == "download"
    assert fetch(download(server), ["download"]) == "cache"
    assert download(server).paths()[0].read_bytes() == DATA
    assert len(server.requests) == 1


def test_files_from_several_homes_and_a_second_try_that_goes_on(server, other):
    files = {"a": sha256(DATA), "b": sha256(MEMBER)}
    urls = {"a": f"{server.url}/one/a", "b": f"{other.url}/two/named-otherwise"}
    wanted = rb.Download(name="m", files=files, urls=urls)
    server.files["/one/a"] = DATA
    assert "did not arrive" in failure(wanted, "download")
    other.files["/two/named-otherwise"] = MEMBER
    assert fetch(wanted, ["download"]) == "download"
    assert [path.read_bytes() for path in wanted.paths()] == [DATA, MEMBER]
    assert server.requests == ["/one/a"]


@pytest.mark.parametrize(("status", "is_gone"), [(404, True), (410, True), (403, False)])
def test_a_frame_that_has_vanished_is_the_fault_of_its_source(server, status, is_gone):
    urls = {name: f"{server.url}/{name}" for name in camera_frames.DOWNLOAD.files}
    server.statuses.append(status)
    message = failure(dataclasses.replace(camera_frames.DOWNLOAD, urls=urls), "download")
    assert bool(re.search("fault is at the source.*the suite sensor-12", message)) == is_gone


@pytest.mark.parametrize(
    ("body", "cut_off", "message"),
    [
        (DATA, 100, "did not arrive"),
        (b"<html>log in</html>", None, "another checksum"),
        (None, None, "did not arrive"),
    ],
    ids=["cut off", "wrong file", "not found"],
)
def test_a_bad_download_leaves_nothing(server, body, cut_off, message):
    server.files["/home/model"], server.cut_off = body, cut_off
    with pytest.raises(rb.UserError, match=message):
        fetch(download(server), ["download"])
    assert not list(download(server).folder.glob("*"))


@pytest.mark.parametrize(
    ("pack", "name"), [(wheel, "pkg-1.0-py3-none-any.whl"), (sdist, "pkg-1.0.tar.gz")]
)
def test_out_of_a_release_when_its_home_does_not_answer(server, pack, name):
    archive = server.files[f"/files/{name}"] = pack()
    server.files["/simple/pkg/"] = f'<a href="/files/{name}">{name}</a>'.encode()
    with pytest.raises(rb.UserError, match="another checksum"):
        fetch(download(server, b"another release", name), ["index"])
    assert fetch(download(server, archive, name), ["download", "index"]) == "index"
    assert [path.read_bytes() for path in download(server).folder.iterdir()] == [MEMBER]


def test_from_a_folder_which_mends_a_damaged_cache(server, tmp_path):
    (source := tmp_path / "stick" / "deep").mkdir(parents=True)
    (source / "model").write_bytes(b"wrong")
    with pytest.raises(rb.UserError, match="another checksum"):
        fetch(download(server), ["download"], source.parent)
    (source / "model").write_bytes(DATA)
    fetch(download(server), [], source.parent)
    download(server).paths()[0].write_bytes(b"rot")
    assert download(server).paths() == []
    assert fetch(download(server), [], source.parent) == "folder"
    assert not server.requests


def test_the_command_says_what_to_do_when_no_route_answers(server):
    assert "fetch --from DIR" in mistake("fetch", "niqe", "--route", "index")
    assert server.requests == ["/simple/mmagic/"]


def test_the_published_files_have_the_recorded_checksums(reference_data, tmp_path):
    done = cli("fetch", "--from", reference_data, env={"READOUTBENCH_CACHE": tmp_path})
    assert done.stdout.count("ready, from the folder") == 5
    assert len(list(tmp_path.glob("gb82/*.png"))) == 21


def test_a_folder_of_files_out_of_a_release(server):
    name, archive = "pkg-1.0-py3-none-any.whl", wheel()
    server.files = {"/simple/pkg/": f'<a href="/w">{name}</a>'.encode(), "/w": archive}
    release = rb.Release(project="Pkg", filename=name, sha256=sha256(archive), member="pkg")
    wanted = rb.Download(name="m", files={"model.npz": sha256(MEMBER)}, release=release)
    assert "another checksum" in failure(dataclasses.replace(wanted, files={"model.npz": "0"}))
    assert "holds no pkg/lost" in failure(dataclasses.replace(wanted, files={"lost": "0"}))
    assert fetch(wanted, ["download", "index"]) == "index"
    assert [path.read_bytes() for path in wanted.paths()] == [MEMBER]


@pytest.mark.parametrize("route", ["download", "index"])
@pytest.mark.parametrize(
    ("status", "words", "tries"),
    [
        (401, "needs a user name and password", 1),
        (403, "refuses access", 1),
        (404, "does not have it", 1),
        (429, "too many requests", 4),
        (503, "out of order", 4),
    ],
)
def test_each_answer_has_its_own_words(server, route, status, words, tries):
    server.statuses = [status] * 9
    assert re.search(rf"{server.host} .*{words}.*\({status}\)", failure(download(server), route))
    assert len(server.requests) == tries


def test_a_busy_server_is_asked_again_after_a_pause_that_has_a_limit(server, pauses):
    server.statuses, server.headers = [503, 200, 429], {"Retry-After": "3600"}
    assert fetch(publish(server), ["index"]) == "index"
    assert pauses == [20, 20]


def test_a_server_that_is_silent_or_gone(server, monkeypatch):
    monkeypatch.setenv("PIP_DEFAULT_TIMEOUT", "0.05")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{silent.getsockname()[1]}/")
        assert "did not answer in time" in failure(download(server))
    monkeypatch.delenv("PIP_DEFAULT_TIMEOUT")
    assert "cannot be reached" in failure(download(server))


@pytest.mark.parametrize(
    "index",
    [
        "http://me:s3cret@{}/simple",
        "http://s3cret@{}/simple",
        "http://{}/s3cret/simple",
        "http://me:s3cret/s3cret@{}/simple",
        "http://me:s3cret#s3cret@{}/simple",
        "htp://me:s3cret@{}/simple",
        "me:s3cret@{}/simple",
    ],
)
def test_no_message_shows_a_password(server, monkeypatch, index):
    monkeypatch.setenv("PIP_INDEX_URL", index.format(server.host))
    message = failure(download(server))
    assert "s3cret" not in message
    assert "(404)" in message or "address is not valid" in message


def test_the_password_goes_to_the_indexs_own_server_alone(server, other, monkeypatch):
    monkeypatch.setenv("PIP_INDEX_URL", f"http://me:s3%2Fcret@{server.host}/simple")
    login = "Basic " + base64.b64encode(b"me:s3/cret").decode()
    assert "s3" not in failure(publish(server, f"{other.url}/files/{SDIST}?token=s3"))
    assert other.logins == [None]
    assert fetch(publish(server, f"{server.url}/files/{SDIST}"), ["index"]) == "index"
    assert server.logins == [login] * 3


@pytest.mark.parametrize("route", ["download", "index"])
@pytest.mark.parametrize("variable", ["https_proxy", "PIP_PROXY"])
@pytest.mark.parametrize(
    ("proxy", "status", "words"),
    [
        ("http://me:s3cret@{}", 407, "the proxy needs a user name and password"),
        ("me:s3cret@{}", 403, "the proxy does not connect to"),
        ("http://me:s3cret@", None, "the proxy's address is not valid"),
        ("htp://me:s3cret@{}", None, "the proxy's address is not valid"),
    ],
)
def test_a_proxys_fault_is_called_that(
    server, other, monkeypatch, route, variable, proxy, status, words
):
    server.url, other.statuses = f"https://{server.host}", [status]
    monkeypatch.setenv("PIP_INDEX_URL", server.url)
    monkeypatch.delenv("no_proxy")
    monkeypatch.setenv(variable, proxy.format(other.host))
    message = failure(download(server), route)
    assert words in message
    assert not re.search("checksum|s3cret", message)


def test_through_pips_proxy_until_it_is_gone(server, monkeypatch):
    wanted = publish(server)
    with serving() as proxy:
        proxy.files = {server.url + path: body for path, body in server.files.items()}
        monkeypatch.setenv("PIP_PROXY", proxy.url)
        assert fetch(wanted, ["index"]) == "index"
    assert "the proxy cannot be reached" in failure(dataclasses.replace(wanted, name="again"))
    assert not server.requests


def test_a_page_to_log_in_on_is_called_that(server):
    server.files["/home/model"] = b"<!DOCTYPE html><title>Campus network</title>"
    assert "may want you to log in" in failure(download(server), "download")


def test_an_archive_that_is_labelled_as_compressed_is_taken_as_sent(server):
    archive = server.files["/home/model"] = sdist()
    server.headers = {"Content-Encoding": "gzip"}
    wanted = dataclasses.replace(download(server), files={"model": sha256(archive)})
    assert fetch(wanted, ["download"]) == "download"


@pytest.mark.parametrize("setting", ["PIP_CERT", "PIP_TRUSTED_HOST", "REQUESTS_CA_BUNDLE"])
def test_a_mirror_with_a_certificate_of_its_own(server, monkeypatch, tmp_path, setting):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(pem := str(tmp_path / "site.pem"))
    with serving(tls) as mirror:
        monkeypatch.setenv("PIP_INDEX_URL", f"{mirror.url}/simple")
        assert "is not trusted" in failure(wanted := publish(mirror))
        monkeypatch.setenv(setting, mirror.host if "HOST" in setting else pem)
        assert fetch(wanted, ["index"]) == "index"


def test_an_extra_index_serves_when_the_others_fail(server, other, monkeypatch):
    monkeypatch.setenv("PIP_EXTRA_INDEX_URL", f"{server.url}/more\n{other.url}/simple")
    server.statuses = [403]
    assert re.search(rf"\(403\).*\(404\).*{other.host}", failure(download(server)))
    assert fetch(publish(other), ["index"]) == "index"


@pytest.mark.parametrize("spell", [str, lambda path: path.as_uri()], ids=["path", "file://"])
def test_an_index_on_a_disk(server, monkeypatch, tmp_path, spell):
    root = tmp_path / "größe 1@lab"
    monkeypatch.setenv("PIP_INDEX_URL", spell(root / "simple"))
    wanted = download(server, archive := sdist())
    assert f"{root / 'simple' / 'pkg'} has no {SDIST}" in failure(wanted)
    write(root / "simple/pkg/index.html", f'<a href="../../{SDIST}#sha256=0">{SDIST}</a>')
    assert "cannot be read" in failure(wanted)
    (root / SDIST).write_bytes(archive)
    assert fetch(wanted, ["index"]) == "index"


def test_a_folder_of_releases_and_no_index(server, monkeypatch, tmp_path):
    monkeypatch.setenv("PIP_NO_INDEX", "yes")
    assert "pip is set to use no index" in failure(wanted := publish(server))
    (tmp_path / SDIST).write_bytes(server.files[f"/files/{SDIST}"])
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    assert fetch(wanted, ["index"]) == "index"
    assert not server.requests
