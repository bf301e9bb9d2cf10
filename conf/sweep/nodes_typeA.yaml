# @package _global_
# Figures 8 and 10, type A: the network grows under 30 sections.
defaults:
  - override /family: typeA

rules: paper
family:
  sections: 30
sweep:
  axis: nodes
  values: [15, 20, 25, 30, 35]
  instances: 10
