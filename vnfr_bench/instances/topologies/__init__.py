"""Real networks: those that topohub ships, and users' own files."""
