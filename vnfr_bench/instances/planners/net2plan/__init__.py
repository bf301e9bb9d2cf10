"""The reader of Net2Plan's .n2p files. ``reading.py`` is the way in."""
