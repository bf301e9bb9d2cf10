"""Instance and plan files, and the reading of text as people really save it."""
