"""Starts the module. After Ctrl-C, `app` is there in the REPL: try `app.status()`, and `app.run()` to play on."""

import json
import select
import sys

from picoreed.board import startup


def poll_for_tool(_now: int) -> None:
    """A chore that drops whatever is typed, until a tool knocks with Ctrl-V. While nothing is, it allocates nothing."""
    for _ in range(16):
        if not any(typed.ipoll(0)):  # type: ignore[attr-defined]
            return
        if sys.stdin.buffer.read(1) == b"\x16":
            from picoreed.board.tool_session import ToolSession

            ToolSession(app, poll_for_tool, typed)
            return


with open("board.json") as file:
    board = json.load(file)

if not startup.wants_repl(board):
    app = startup.assemble(board)
    del board, startup
    typed = select.poll()
    typed.register(sys.stdin, select.POLLIN)
    app.chores.append(poll_for_tool)
    app.run()
