"""The editor and librarian in the browser. See docs/edit.md.

There is one State (state.py), and every tab draws it (views.py). An action works out the next State and hands it to
`Station.change`, which makes the module match it and notes the difference in the history. Undo is one more such change,
and so is whatever the module turns out to have done by itself.

page/ <-> server.py <-> editor.py -> the actions:               -> station.py -> writing.py -> wire.py -> links.py
                                     editing.py, choosing.py,      history.py    reading.py    SysEx      a board, or
                                     storing.py, arranging.py,                                            this computer
                                     files.py, explorer.py, keys.py,
                                     set_lists.py, knobs.py
"""
