"""The registers that MicroPython has no functions for. Reading an address allocates, so keep them out of loops."""

import sys

from picoreed.portable import const

IS_RP2350 = "RP2350" in sys.implementation._machine

DMA = 0x50000000
DMA_INTERRUPTS = const(0x50000400)  # raw
DMA_ENABLE_1 = const(0x50000414)  # of the second interrupt line, which MicroPython leaves alone
DMA_CHANNEL_SIZE = const(0x40)
DMA_COUNT = const(0x08)
DMA_COUNT_AND_TRIGGER = const(0x1C)
DMA_WORDS = const(2)  # as a transfer's size; 0 is bytes

PADS = 0x40038004 if IS_RP2350 else 0x4001C004  # a word for each pin

UARTS = (0x40070000, 0x40078000) if IS_RP2350 else (0x40034000, 0x40038000)
UART_RECEIVE_REQUESTS = (29, 31) if IS_RP2350 else (21, 23)

PWM = 0x400A8000 if IS_RP2350 else 0x40050000
PWM_SLICE_SIZE = const(0x14)
PWM_COMPARE = const(0x0C)
PWM_TOP = const(0x10)
PWM_WRAP_REQUEST = 32 if IS_RP2350 else 24

MICROSECONDS = 0x400B0028 if IS_RP2350 else 0x40054028
WATCHDOG_CONTROL = 0x400D8000 if IS_RP2350 else 0x40058000
RESTART_NOTE = WATCHDOG_CONTROL + 0x10  # a scratch register, which outlasts all but a power cut
SCRIPT_NOTE = RESTART_NOTE + 4  # and another
CORE_1_HUNG = const(0xC1)
WATCHDOG_ENABLE = 1 << 30
REGULATOR = 0x40064000  # RP2040 only
POWER_OFF = 0x40018004 if IS_RP2350 else 0x40010004
CORE_1_POWER = 1 << 24 if IS_RP2350 else 1 << 16
BUS_PRIORITY = 0x40068000 if IS_RP2350 else 0x40030000
