"""What the audio and DIN drivers both tell DMA."""


def size_bits(ring: bytearray | memoryview) -> int:
    """As `pack_ctrl` wants it for `ring_size`."""
    return len(bin(len(ring) - 1)) - len("0b")
