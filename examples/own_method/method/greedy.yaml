# The file's name is the method's name: method=greedy, or methods=[paths,greedy].
function: ../greedy.py:greedy # FILE:NAME from this folder, or MODULE:NAME
version: 1 # raise it when code that greedy.py imports changes; edits to greedy.py count already
parameters: # keywords for the function. A list makes one method of each value.
  rounds: [1, 4, 16]
