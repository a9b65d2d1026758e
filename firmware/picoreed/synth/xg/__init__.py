"""XG mode: 16 parts that also play General MIDI, GM2 and GS songs."""
