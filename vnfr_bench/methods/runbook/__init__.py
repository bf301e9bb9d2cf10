"""What is done to a plan before it is handed over, so that routers and people can follow it."""
