"""The benchmark library: named instances, each with a bound and a best known plan."""
