"""The kernels: inner loops of the search that numba compiles, for problems of many sections.

Read ``arrays.py`` first, which defines their arguments and their terms. ``packing.py`` and
``mixes.py`` fill those arrays, and ``router.py`` makes the calls.

The kernels are in ``fractional.py``, ``whole_routes.py`` and ``covering.py``. Their helpers are in
``walks.py``, ``routes.py`` and ``options.py``.
"""
