# The paper's sparse random networks (section 4.1). vnfr_bench.Family explains every key.
name: typeA
nodes: 20
sections: null # 30, or every demand of a topology that has demands
density: 0.2
function_types: 10
topology: null
chain_length: 1
share_instances: null # shared when chain_length is above 1
chains: null # in place of sections
sites: null # null puts functions anywhere on a chain's path
ducts: 0
latency_slack: null
mesh_degree: null # a grid in place of a random graph
headroom: null # sets bandwidth to this multiple of the least that would do
headroom_scheme: function
headroom_protection: dedicated
screen: true # false keeps the chains that have no fixed backup
rates: null # uneven gives many small chains and a few large ones
modules: null # the bandwidth of a module, if links are built of them
ranges: # Table 3
  slots: [1, 3]
  opening_cost: [100, 300]
  latency: [1, 20]
  bandwidth: [100, 500]
  unit_cost: [1, 5]
  max_rate: [1000, 2000]
  install_cost: [10, 100]
  rate: [1, 20]
  max_latency: [100, 500]
