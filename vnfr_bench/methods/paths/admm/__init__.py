"""The LP by ADMM, which scales to many failures, and the components that build on it."""
