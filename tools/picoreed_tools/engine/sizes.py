"""What the engine's parts agree on. It is quick to import, as the host is not."""

VOICES = 48  # as on a board at 200 MHz
FRAME_BYTES = 4
MAX_PORTS = 16  # of one song, each of which has a module
VOICES_A_PORT = 96  # in a song of several, which no board could play anyway
MOST_BLOCKS = 48  # that are rendered in one call
