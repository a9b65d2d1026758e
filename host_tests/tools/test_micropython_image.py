import http.server
import struct
import threading

import pytest

from picoreed_tools import micropython_image
from picoreed_tools.errors import UserError
from picoreed_tools.micropython_image import find_uf2, read_uf2

NAME = "RPI_PICO-20260406-v1.28.0.uf2"


def block(number):
    header = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, 0x10000000 + 256 * number, 256, number, 2, 0xE48BFF56)
    return header + bytes([number]) * 476 + struct.pack("<I", 0x0AB16F30)


UF2 = block(0) + block(1)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("MICROPYTHON_UF2", raising=False)
    monkeypatch.setattr(micropython_image.platformdirs, "user_cache_dir", lambda name: str(tmp_path / name))
    return tmp_path / "picoreed"


@pytest.fixture(autouse=True)
def site(monkeypatch):
    """The files, by name, of a loopback server that stands in for the download site."""
    files = {}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = files.get(self.path.lstrip("/"))
            self.send_response(404 if body is None else 200)
            self.end_headers()
            self.wfile.write(body or b"")

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setattr(micropython_image, "DOWNLOADS", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield files
        server.shutdown()


def test_downloads_once(cache, site):
    site[NAME] = UF2
    assert find_uf2() == cache / NAME
    site.clear()
    assert read_uf2(find_uf2()) == {0x10000000: bytes(256), 0x10000100: b"\x01" * 256}
    assert list(cache.iterdir()) == [cache / NAME]


def test_replaces_a_damaged_copy(cache, site):
    cache.mkdir()
    (cache / NAME).write_bytes(block(0))
    site[NAME] = UF2
    assert find_uf2().read_bytes() == UF2


@pytest.mark.parametrize(
    "body", [None, b"", b"<html>".ljust(512), block(0), UF2[:-1]], ids=["404", "empty", "page", "half", "byte short"]
)
def test_a_bad_download_is_not_kept_and_says_what_to_do(cache, site, body):
    site[NAME] = body
    with pytest.raises(UserError, match="set MICROPYTHON_UF2"):
        find_uf2()
    assert not (cache / NAME).exists()


def test_the_environment_comes_first(cache, tmp_path, monkeypatch):
    mine = tmp_path / "mine.uf2"
    monkeypatch.setenv("MICROPYTHON_UF2", str(mine))
    with pytest.raises(UserError, match=r"MICROPYTHON_UF2: .*mine\.uf2"):
        find_uf2()
    mine.write_bytes(UF2)
    assert find_uf2() == mine


def test_a_huge_file_is_refused(tmp_path):
    (tmp_path / "huge.uf2").write_bytes(UF2 * 9000)
    with pytest.raises(UserError, match="8 MiB"):
        read_uf2(tmp_path / "huge.uf2")
