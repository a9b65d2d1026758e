"""Finds the stock MicroPython UF2, which no Python package carries."""

import http.client
import os
import struct
import tempfile
import urllib.request
from pathlib import Path

import platformdirs

from picoreed_tools.errors import UserError

RELEASE = "20260406-v1.28.0"
DOWNLOADS = "https://micropython.org/resources/firmware"
TIMEOUT_SECONDS = 10
MAX_UF2_BYTES = 8 << 20  # Twice the largest board's flash: a UF2 is half padding.

# Two magic words, flags, address, payload size, block number, block total, family, data, closing magic word.
_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)


def find_uf2(target: str = "RPI_PICO") -> Path:
    """The file that MICROPYTHON_UF2 names, else the cached copy of the pinned release, downloaded if need be."""
    if chosen := os.environ.get("MICROPYTHON_UF2"):
        path = Path(chosen).expanduser()
        try:
            read_uf2(path)
        except UserError as error:
            raise UserError(f"MICROPYTHON_UF2: {error}") from None
        return path

    cached = Path(platformdirs.user_cache_dir("picoreed")) / f"{target}-{RELEASE}.uf2"
    try:
        read_uf2(cached)
    except UserError:
        _download(f"{DOWNLOADS}/{cached.name}", cached)
    return cached


def read_uf2(path: Path) -> dict[int, bytes]:
    """The payloads of a UF2 file, by address."""
    try:
        with path.open("rb") as file:
            return _payloads(file.read(MAX_UF2_BYTES + 1))
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None


def _payloads(uf2: bytes) -> dict[int, bytes]:
    if len(uf2) > MAX_UF2_BYTES:
        raise ValueError(f"larger than {MAX_UF2_BYTES >> 20} MiB, the limit for a UF2 file")
    if not uf2 or len(uf2) % _BLOCK.size:
        raise ValueError("not a whole UF2 file")
    payloads = {}
    for first, second, _flags, address, size, number, total, _family, data, last in _BLOCK.iter_unpack(uf2):
        if (first, second, last) != _MAGIC or size > len(data):
            raise ValueError("not a UF2 file")
        payloads[address] = data[:size]
        blocks_to_come = total - number - 1
    if blocks_to_come:
        raise ValueError("not a whole UF2 file")
    return payloads


def _download(url: str, path: Path) -> None:
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            uf2 = response.read(MAX_UF2_BYTES + 1)
        _payloads(uf2)
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            partial = Path(folder, path.name)
            partial.write_bytes(uf2)
            partial.replace(path)
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = " ".join(str(error).split())
        raise UserError(
            f"could not download {url} ({cause}): fetch it yourself, then save it as {path} "
            "or set MICROPYTHON_UF2 to its path"
        ) from None
