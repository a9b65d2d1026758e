"""MIDI on the wire, with no knowledge of any instrument."""
