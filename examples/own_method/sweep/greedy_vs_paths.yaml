# @package _global_
# The line above lets this file set keys of the top level, such as methods.
defaults:
  - override /family: typeB

methods: [paths, greedy]
family:
  nodes: 15
sweep:
  axis: sections
  values: [10, 20, 40]
  instances: 3
  repeats: 3 # each with a seed of its own
