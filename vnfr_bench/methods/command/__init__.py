"""``command:PROGRAM``: a program in any language, as a method."""
