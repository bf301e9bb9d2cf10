"""One run in a process of its own, under hard limits on time and memory."""
