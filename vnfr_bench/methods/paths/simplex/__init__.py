"""The LP by the simplex method, and the components that build on its exact prices."""
