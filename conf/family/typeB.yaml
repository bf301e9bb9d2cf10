# The paper's dense random networks (section 4.1).
defaults:
  - typeA
  - _self_

name: typeB
density: 0.8
