"""Finds the stock MicroPython UF2, which no Python package carries, and tells one build from another."""

import http.client
import os
import re
import tempfile
import urllib.request
from pathlib import Path

import platformdirs

from picoreed_tools import uf2
from picoreed_tools.errors import UserError

VERSION = "1.28.0"  # the one that picoreed is tested on
RELEASE = f"20260406-v{VERSION}"
DOWNLOADS = "https://micropython.org/resources/firmware"
TIMEOUT_SECONDS = 10

_MACHINE = re.compile(r"Raspberry Pi Pico ?(2)? ?(W)? with RP2\d+")


def find_uf2(target: str = "RPI_PICO") -> Path:
    """The file that MICROPYTHON_UF2 names, else the cached copy of the pinned release, downloaded if need be."""
    if chosen := os.environ.get("MICROPYTHON_UF2"):
        path = Path(chosen).expanduser()
        try:
            read_image(path)
        except UserError as error:
            raise UserError(f"MICROPYTHON_UF2: {error}") from None
        return path

    cached = Path(platformdirs.user_cache_dir("picoreed")) / _file_name(target)
    try:
        read_image(cached)
    except UserError:
        _download(download_url(target), cached)
    return cached


def download_url(target: str) -> str:
    return f"{DOWNLOADS}/{_file_name(target)}"


def target_named_in(text: str) -> str | None:
    """Such as "RPI_PICO_W", from MicroPython's name for the machine that it runs on."""
    match = _MACHINE.search(text)
    return match and "RPI_PICO" + (match[1] or "") + ("_W" if match[2] else "")


def read_uf2(path: Path) -> dict[int, bytes]:
    """The payloads of a UF2 file, by address."""
    return read_image(path).payloads


def read_image(path: Path) -> uf2.Image:
    try:
        with path.open("rb") as file:
            return uf2.decode(file.read(uf2.MAX_BYTES + 1))
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None


def _file_name(target: str) -> str:
    return f"{target}-{RELEASE}.uf2"


def _download(url: str, path: Path) -> None:
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            content = response.read(uf2.MAX_BYTES + 1)
        uf2.decode(content)
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            partial = Path(folder, path.name)
            partial.write_bytes(content)
            partial.replace(path)
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = " ".join(str(error).split())
        raise UserError(
            f"could not download {url} ({cause}): fetch it yourself, then save it as {path} "
            "or set MICROPYTHON_UF2 to its path"
        ) from None
