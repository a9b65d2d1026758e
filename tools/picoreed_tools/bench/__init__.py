"""`make bench`: what the firmware costs on the emulated RP2040. docs/performance.md gives the method."""
