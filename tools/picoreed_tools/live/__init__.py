"""The module, live on the computer. See docs/play.md.

A `Player` keeps time and mixes its senders, and knows no device. A `Session` wires one to a sound card and MIDI ports.
The audio thread takes in MIDI and renders in the device's own callback, so no queue of ours adds latency. A burst of
messages that would make a buffer late is spread over the next few.
"""
