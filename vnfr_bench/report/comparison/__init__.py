"""The report that compares folders of ``task=plan`` with the first. Start at ``build.py``."""
