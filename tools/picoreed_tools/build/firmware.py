"""Everything that goes on the board's filesystem."""

import json
import sys
from collections.abc import Mapping
from hashlib import sha256
from importlib.metadata import distributions
from pathlib import Path

from picoreed.loader.layout import PRESETS_FILE
from picoreed_tools import paths
from picoreed_tools.boards import Board
from picoreed_tools.build.kit import join_presets
from picoreed_tools.build.modules import code_files
from picoreed_tools.caching import cached, fingerprint
from picoreed_tools.flash_layout import LAYOUTS
from picoreed_tools.presets import compile_presets

MANIFEST = "picoreed/installed.txt"  # has a digest of each other file, by which `flash` can tell that one was edited
DIGEST_DIGITS = 16


def joined_presets() -> bytes:
    return join_presets(compile_presets(paths.PRESETS))


def _build_for(target: str) -> bytes:
    files = code_files(LAYOUTS[target]) | {PRESETS_FILE: joined_presets()}
    return json.dumps({name: content.hex() for name, content in files.items()}).encode()


def firmware_files(board: Board) -> dict[str, bytes]:
    """By path from the root. Stored sounds live in `state/`, which is not among them."""
    compilers = [each.version for each in distributions(name="mpy-cross")], sys.version
    key = fingerprint([paths.PRESETS, paths.PACKAGE, Path(__file__).parents[1]], (compilers, board["target"]))
    built = json.loads(cached("firmware", key, lambda: _build_for(board["target"])))
    files = {name: bytes.fromhex(content) for name, content in built.items()}
    files |= {"board.json": json.dumps(board).encode()} | {script.name: script.read_bytes() for script in paths.SCRIPTS}
    return with_manifest(files)


def with_manifest(files: dict[str, bytes]) -> dict[str, bytes]:
    return files | {MANIFEST: "".join(digest(content) + "\n" for content in files.values()).encode()}


def digest(content: bytes) -> str:
    return sha256(content).hexdigest()[:DIGEST_DIGITS]


def write_files(files: Mapping[str, bytes | str], folder: Path) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
