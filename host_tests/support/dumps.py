"""The WT11's ten dumps, framed from the manual's figures without any of the project's code."""

# Format number, tag and data size.
WT11_DUMPS = {
    "VCED": (0x03, b"", 93),
    "ACED": (0x7E, b"LM  8976AE", 23),
    "ACED2": (0x7E, b"LM  8023AE", 10),
    "PCED": (0x7E, b"LM  8976PE", 110),
    "PCED2": (0x7E, b"LM  8073PE", 33),
    "VMEM": (0x04, b"", 4096),
    "PMEM": (0x7E, b"LM  8976PM", 2432),
    "PMEM2": (0x7E, b"LM  8073PM", 800),
    "SETUP": (0x7E, b"LM  8053SU", 16),
    "PCT": (0x7E, b"LM  8053PC", 256),
}


def bulk(body, format_number=0x7E, device=0):
    return bytes([0xF0, 0x43, device, format_number, len(body) >> 7, len(body) & 127, *body, -sum(body) & 127, 0xF7])


def wt11_dump(name, data=b"", device=0):
    """Short data is padded with zeros."""
    format_number, tag, size = WT11_DUMPS[name]
    return bulk(tag + bytes(data).ljust(size, b"\0"), format_number, device)


def changed(message, position, value):
    message = bytearray(message)
    message[position] = value
    return bytes(message)
