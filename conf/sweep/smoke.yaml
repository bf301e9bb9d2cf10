# @package _global_
# A few seconds that exercise everything. tests/cli/test_smoke.py pins its optima.
defaults:
  - override /family: typeB

family:
  sections: 10
  function_types: 4
sweep:
  axis: nodes
  values: [8, 10]
  instances: 2
