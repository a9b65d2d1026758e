"""The audio plane: everything that runs in the audio interrupt. Nothing here allocates."""
