"""The kinds of voice, a folder each. `render.py` and `kinds.py` are the ways in, and choose by VoiceByte.KIND."""
