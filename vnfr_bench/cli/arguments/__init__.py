"""Reading the command line: options and keys in, one checked ``Config`` for each command out."""
