"""Stored runs to figures, tables, verdicts and one page."""
