"""The voice of the DX7. Its laws are in docs/six-operator-voices.md."""
