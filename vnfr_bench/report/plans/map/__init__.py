"""The map of a plan, as a figure and as the data from which the page draws it."""
