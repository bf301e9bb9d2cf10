"""The report of stored runs: figures, tables, verdicts and one page. Start at ``build.py``."""
