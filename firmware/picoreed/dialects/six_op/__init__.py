"""The SysEx of the DX7 and its family."""
