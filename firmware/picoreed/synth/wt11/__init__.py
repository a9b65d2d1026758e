"""WT11 mode: the eight instruments of a performance."""
