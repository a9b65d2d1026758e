"""Everything that goes on the board's filesystem."""

import json
import sys
from collections.abc import Mapping
from importlib.metadata import distributions
from pathlib import Path


from picoreed.memory.preset_format import JOINED_FILE
from picoreed_tools import paths
from picoreed_tools.boards import Board
from picoreed_tools.build.kit import join_presets
from picoreed_tools.build.modules import compile_mpy, shipped_sources
from picoreed_tools.caching import cached, fingerprint
from picoreed_tools.presets import compile_presets


def preset_files() -> dict[str, bytes]:
    return {f"picoreed/{JOINED_FILE}": join_presets(compile_presets(paths.PRESETS))}


def _build_for_every_board() -> bytes:
    modules = {name.removesuffix(".py") + ".mpy": compile_mpy(name, text) for name, text in shipped_sources().items()}
    files = modules | preset_files()
    return json.dumps({name: content.hex() for name, content in files.items()}).encode()


def firmware_files(board: Board) -> dict[str, bytes]:
    """By path from the root. Stored sounds live in `state/`, which is not among them."""
    compilers = [each.version for each in distributions(name="mpy-cross")], sys.version
    key = fingerprint([paths.PRESETS, paths.PACKAGE, Path(__file__).parents[1]], compilers)
    common = json.loads(cached("firmware", key, _build_for_every_board))
    own = {"board.json": json.dumps(board).encode(), "main.py": paths.MAIN.read_bytes()}
    return {name: bytes.fromhex(content) for name, content in common.items()} | own


def write_files(files: Mapping[str, bytes | str], folder: Path) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
