"""Which chains to move, for ``paths``. See docs/moves.md."""
