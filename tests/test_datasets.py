import http.server
import io
import threading
import zipfile

import pytest

from irgtest.datasets import _fetched, fetch_dolphins, fetch_lazega, load_florentine, load_karate


@pytest.fixture
def served(monkeypatch):
    """Point both downloads at a loopback server, and return what it serves by path."""
    files, release = {}, threading.Event()

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if files.get(self.path) == "stall":
                release.wait()
                return
            self.send_response(200 if self.path in files else 404)
            self.end_headers()
            self.wfile.write(files.get(self.path, b""))

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(_fetched, "_DOLPHINS_URL", f"{address}/dolphins.gml")
        monkeypatch.setattr(_fetched, "_LAZEGA_URL", f"{address}/lawyers.zip")
        yield files
        release.set()
        server.shutdown()


def test_bundled_networks_have_their_sizes():
    karate, florence = load_karate(), load_florentine()
    assert (karate.ecount(), karate.vs["faction"].count(2), karate.vs[8]["faction"]) == (78, 18, 2)
    assert (florence.vcount(), florence.density()) == (16, pytest.approx(1 / 6))


def test_files_that_are_there_are_read_with_no_download(served, data_folder):
    assert [fetch_lazega(each).ecount() for each in ("work", "advice", "friendship")] == [
        378,
        717,
        399,
    ]
    assert [fetch_lazega().vs["office"].count(office) for office in (1, 2, 3)] == [48, 19, 4]
    assert sorted(fetch_dolphins().vs["value"].count(value) for value in (0, 1)) == [20, 42]


def test_a_download_is_checked_and_kept(served, data_folder, tmp_path):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        for path in data_folder.glob("EL*.dat"):
            zipped.write(path, f"../lawyers/{path.name}")
    served["/lawyers.zip"] = archive.getvalue()
    served["/dolphins.gml"] = (data_folder / "dolphins.gml").read_bytes()
    home = tmp_path / "new"
    for _ in range(2):
        assert (fetch_lazega("work", home).ecount(), fetch_dolphins(home).ecount()) == (378, 159)
        served.clear()
    written = sorted(path.name for path in tmp_path.rglob("*") if path.is_file())
    assert written == ["ELattr.dat", "ELwork.dat", "dolphins.gml"]


@pytest.mark.parametrize("content", [None, b"<html>Sign in</html>", "stall"])
def test_a_failed_download_says_what_to_put_where(served, content, tmp_path, monkeypatch):
    monkeypatch.setattr(_fetched, "_TIMEOUT", 0.3)
    if content:
        served.update({"/dolphins.gml": content, "/lawyers.zip": content})
    for fetch, names in (
        (fetch_dolphins, "dolphins.gml"),
        (fetch_lazega, "ELfriend.dat and ELattr.dat"),
    ):
        with pytest.raises(OSError, match="Could not fetch") as caught:
            fetch(data_home=tmp_path)
        assert f"put {names} in {tmp_path}" in str(caught.value)
    assert not list(tmp_path.iterdir())


def test_a_file_with_other_content_is_refused_and_left_alone(served, tmp_path):
    (tmp_path / "dolphins.gml").write_text("mine")
    with pytest.raises(OSError, match="published content"):
        fetch_dolphins(tmp_path)
    assert (tmp_path / "dolphins.gml").read_text() == "mine"
