"""Post-processing that makes a plan easy for routers and people to follow. See docs/runbook.md.

``finishing.py`` is applied to the plan of every built-in method. ``postprocessing.py`` adds the
steps for ``baseline`` and ``max_backups``.
"""
