"""From the firmware as it is written to the files that MicroPython runs."""
