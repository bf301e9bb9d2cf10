"""The report of one plan: its page, its workbook and its map. Start at ``build.py``."""
