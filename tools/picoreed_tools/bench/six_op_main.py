"""The main.py for 6-operator voices: the shipped firmware, with the user's banks standing for the voices in a file."""

import json
from typing import Any

from picoreed.board import startup
from picoreed.memory.six_op_format import INIT_SIX_FUNCTIONS, SIX_VOICE_SIZE
from picoreed.memory.six_op_voices import make_six_op_patch


def read_six_op_patch(bank: int, number: int, patch: Any) -> None:
    """Bank 0 has the file's first voice in every place, and any other has the rest."""
    start = (1 + number if bank else 0) * SIX_VOICE_SIZE
    make_six_op_patch(voices[start : start + SIX_VOICE_SIZE], INIT_SIX_FUNCTIONS, patch)


with open("six_op_voices", "rb") as voice_file:
    voices = memoryview(voice_file.read())
with open("board.json") as board_file:
    app = startup.assemble(json.load(board_file))
app.module.wt11.read_stored_patch = read_six_op_patch  # type: ignore[method-assign]
app.run()
