"""The Pico's 40 pins, as a builder counts them: from 1, down the left side with the USB socket at the top."""

HEADER: tuple[int | str, ...] = (  # a GP number, or a name
    *(0, 1, "GND", 2, 3, 4, 5, "GND", 6, 7, 8, 9, "GND", 10, 11, 12, 13, "GND", 14, 15),
    *(16, 17, "GND", 18, 19, 20, 21, "GND", 22, "RUN", 26, 27, "AGND", 28, "VREF", "3V3", "EN", "GND", "VSYS", "VBUS"),
)


def pin_name(signal: int | str) -> str:
    """Such as "GP5 (pin 7)"."""
    name = f"GP{signal}" if isinstance(signal, int) else signal
    return f"{name} (pin {HEADER.index(signal) + 1})" if signal in HEADER else name
