# @package _global_
# SNDlib and Topology Zoo networks, with 40 sections each.
defaults:
  - override /family: real

family:
  sections: 40
sweep:
  axis: topology
  values:
    - sndlib/polska
    - sndlib/nobel-germany
    - sndlib/geant
    - sndlib/germany50
    - topozoo/Abilene
    - topozoo/AttMpls
  instances: 5
