"""Running the Python from flash, on stock MicroPython. Only this package is loaded into RAM in the usual way."""
