"""The components for problems in which the groups meet only in the purchases."""
