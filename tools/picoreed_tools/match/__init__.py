"""Finding the voice that sounds most like some recorded notes. See docs/match.md.

recording.py        portrait.py          search.py, space.py        probe.py
files to notes  ->  notes to numbers  <- which voice to try next -> how it sounds

four_op.py and six_op.py are the two spaces, and fitting.py puts it all together.
"""

USUAL_VELOCITY = 100
QUICK = 0.2  # of the usual effort
