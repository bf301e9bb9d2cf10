# A sparse grid, on which backups take long detours.
defaults:
  - typeA
  - _self_

name: mesh
nodes: 576
mesh_degree: 3
