"""The release's number. It imports nothing, so every package may import it."""

__version__ = "0.2.0"
