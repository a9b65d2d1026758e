"""The only code that touches the chip."""
