"""Where not everything can be protected: the least loss within a budget, then the least cost."""
