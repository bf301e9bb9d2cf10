# @package _global_
# Figures 9 and 11, type A: the sections grow on 20 nodes.
defaults:
  - override /family: typeA

rules: paper
family:
  nodes: 20
sweep:
  axis: sections
  values: [25, 50, 100, 150, 200]
  instances: 10
