"""Certificates of lower bounds. ``checker.py`` stands alone; the rest makes what it checks."""
