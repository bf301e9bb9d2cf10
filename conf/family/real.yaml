# A real network with its own demands, where it has some. Set `topology` to choose another.
defaults:
  - typeA
  - _self_

name: real
topology: sndlib/polska
