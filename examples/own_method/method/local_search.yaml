# The file's name is the method's name: method=local_search, or methods=[paths,local_search].
function: ../local_search.py:local_search # FILE:NAME from this folder, or MODULE:NAME
version: 1 # raise it when code that the file imports changes; edits to the file count already
parameters: # keywords for the function. A list makes one method of each value.
  rounds: [0, 20, 200]
