# An operator's network with a few large chains among many small ones, where backup bandwidth is
# rented by the unit. Solve it with scheme=failure.
defaults:
  - typeA
  - _self_

name: reserve
topology: sndlib/geant
sites: 3
ducts: 3
screen: false
rates: uneven
function_types: [firewall, nat, dpi, ids, proxy, optimizer]
chain_length: [3, 5]
headroom_scheme: segment
headroom_protection: scenario
ranges:
  slots: [100, 200]
  opening_cost: [1000, 3000]
  bandwidth: [1000000, 1000000]
  max_rate: [200, 400]
  install_cost: [100, 400]
  rate: [1, 200]
