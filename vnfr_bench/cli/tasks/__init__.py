"""The tasks. Each takes a ``Config``, calls the API, and gives an exit code."""
