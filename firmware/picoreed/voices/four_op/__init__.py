"""The voice of the TX81Z, DX11 and WT11."""
