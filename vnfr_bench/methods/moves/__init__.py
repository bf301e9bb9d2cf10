"""The choice of chains to move, which is a search around ``paths``. See docs/moves.md.

Read ``search.py`` first. It gets sets of moves from ``proposals.py``, solves each through
``runs.py``, and keeps the best in ``incumbent.py``.
"""
