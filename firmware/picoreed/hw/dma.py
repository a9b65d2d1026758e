"""What the audio and DIN drivers both tell DMA."""

from picoreed.hw import registers


def register_address(channel: int, offset: int) -> int:
    return registers.DMA + channel * registers.DMA_CHANNEL_SIZE + offset


def size_bits(ring: bytearray | memoryview) -> int:
    """As `pack_ctrl` wants it for `ring_size`."""
    return len(bin(len(ring) - 1)) - len("0b")
