"""The models of other planning tools: those that we read, and those that we only recognise."""
