"""Starts the module. After Ctrl-C, `app` is there in the REPL: try `app.status()`, and `app.run()` to play on."""

import json

from picoreed.hw import startup

with open("board.json") as file:
    board = json.load(file)

if not startup.wants_repl(board):
    app = startup.assemble(board)
    del board, startup
    app.run()
