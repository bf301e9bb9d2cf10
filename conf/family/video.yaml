# Each demand of a real network as the video chain of the paper's Figure 1, on shared instances.
defaults:
  - typeA
  - _self_

name: video
topology: sndlib/nobel-germany
function_types: [steering_proxy, dpi_controller, optimizer]
chain_length: 3
share_instances: true
