"""How quickly a large collection is loaded and searched, in CPU time.

Run alone with `python -m picoreed_tools.bench.collection [FOLDER]`. Without a folder, the banks are made up.
"""

import contextlib
import io
import json
import random
import sys
import tempfile
import time
from pathlib import Path

from picoreed.memory.voice_format import BANK_VOICES
from picoreed_tools import cli
from picoreed_tools.library.banks import Bank, renamed
from picoreed_tools.library.collection import Collection
from picoreed_tools.sysex.voice_kinds import FOUR_OP, SIX_OP, VoiceKind

_BANKS = 4000
_WORDS = ("Piano", "Bass", "Brass", "Strng", "Bell", "Organ", "Lead", "Pad")
_SEARCHES = ("a", "piano", "bass 1", "bank 77", "zz")
_LISTED = 200  # matches


def write_banks(folder: Path, kind: VoiceKind, count: int) -> None:
    """Every voice is different, which is the costliest case."""
    chance = random.Random(0)
    folder.mkdir()
    for number in range(count):
        voices = (bytes([*divmod(number, 128), slot]) + kind.initial[3:] for slot in range(BANK_VOICES))
        named = tuple(renamed(voice, f"{chance.choice(_WORDS)} {chance.randrange(100)}", kind) for voice in voices)
        (folder / f"bank {number}.syx").write_bytes(b"".join(Bank("", named, kind).messages()))


def _load_seconds(folder: Path, state: Path) -> float:
    """Of `picoreed load`, which fills the library and names the banks that find no room."""
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        cli.main(["load", str(folder), "--state", str(state)])
    return round(time.process_time() - start, 2)


def search_figures(folder: Path) -> dict[str, float]:
    start = time.process_time()
    collection = Collection([folder])
    opening, searches = time.process_time() - start, []
    for text in _SEARCHES:
        start = time.process_time()
        collection.search(text.split(), _LISTED)
        searches.append(time.process_time() - start)
    return {
        "collection_voices": collection.distinct_voices,
        "collection_open_seconds": round(opening, 2),
        "collection_search_ms": round(1000 * max(searches), 1),
    }


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder, figures = Path(name), {}
        for count in (_BANKS // 2, _BANKS):
            write_banks(folder / str(count), FOUR_OP, count)
            figures[f"load_{count}_banks_seconds"] = _load_seconds(folder / str(count), folder / f"state {count}")
        write_banks(folder / "six", SIX_OP, _BANKS)
        return figures | search_figures(folder / "six")


if __name__ == "__main__":
    print(json.dumps(search_figures(Path(sys.argv[1])) if sys.argv[1:] else measure(), indent=2))
