"""What the audio and DIN drivers both tell DMA."""

from typing import Any

from picoreed.hw import registers


def register_address(channel: int, offset: int) -> int:
    return registers.DMA + channel * registers.DMA_CHANNEL_SIZE + offset


def size_bits(ring: bytearray | memoryview) -> int:
    """As `control_word` wants it for `ring_size`."""
    return len(bin(len(ring) - 1)) - len("0b")


def control_word(successor: Any, **fields: int) -> Any:
    """For a channel that starts `successor` as it ends; to start none, that is itself. Fields not given are 0."""
    return successor.pack_ctrl(default=0, enable=True, chain_to=successor.channel, **fields)


def close_channels(channels: list[Any]) -> None:
    """Empties the list."""
    for channel in channels:
        channel.ctrl = 0  # first pause them all, or one would start another again
    while channels:
        channels.pop().close()
