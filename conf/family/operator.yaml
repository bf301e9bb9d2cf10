# Like a real deployment: services of three to five functions, at one or two of a few sites.
# Solve it with scheme=segment. Instances, slots and bandwidth are sized to the traffic.
defaults:
  - typeA
  - _self_

name: operator
topology: sndlib/germany50
sites: 5
function_types: [firewall, nat, dpi, ids, proxy, optimizer]
chain_length: [3, 5]
headroom_scheme: segment
headroom_protection: scenario
ranges:
  opening_cost: [1000, 3000]
  install_cost: [100, 400]
