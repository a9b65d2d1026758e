"""The control plane of the synthesizer: from notes and controllers to the voice table."""
