"""What the engine's parts agree on. It is quick to import, as the host is not."""

VOICES = 48  # as on a board at 200 MHz
FRAME_BYTES = 4
