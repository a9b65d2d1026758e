"""The front panel: eleven switches and two lines of text."""
