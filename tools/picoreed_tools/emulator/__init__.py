"""Runs the firmware on an emulated RP2040. Needs the `bench` extra."""
