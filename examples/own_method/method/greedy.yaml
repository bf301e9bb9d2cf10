# The file's name is the method's name: method=greedy, or methods=[paths,greedy].
function: ../greedy.py:greedy # FILE:NAME from this folder, or MODULE:NAME
version: 1 # raise it when code that greedy.py imports changes; edits to greedy.py count already
