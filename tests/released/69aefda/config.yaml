task: null
rules: strict
protection: scenario
scheme: failure
billing: peak
unprotectable: fail
shortage: fail
budget: 150
budgets: null
growth: 1
formulation: tight
method: ilp
time_limit: 60
threads: 1
gap: 0
memory_limit: null
cbc_path: null
solver_log: null
cuts_per_1000km: null
repair_hours: null
methods:
- ilp
- dc
- paths
results: results/local
sources: null
jobs: null
force: false
seed: 0
nodes: null
sections: null
density: null
function_types: null
topology: null
chain_length: null
share_instances: null
chains: null
sites: null
ducts: null
latency_slack: null
mesh_degree: null
headroom: null
screen: null
instance: null
plan: null
replay: null
availability: null
map: null
chain: null
out: null
model: null
solver:
  name: cbc
executor:
  name: joblib
family:
  name: typeA
  nodes: 20
  sections: null
  density: 0.2
  function_types: 10
  topology: null
  chain_length: 1
  share_instances: null
  chains: null
  sites: null
  ducts: 0
  latency_slack: null
  mesh_degree: null
  headroom: null
  headroom_scheme: function
  headroom_protection: dedicated
  screen: true
  ranges:
    slots:
    - 1
    - 3
    opening_cost:
    - 100
    - 300
    latency:
    - 1
    - 20
    bandwidth:
    - 100
    - 500
    unit_cost:
    - 1
    - 5
    max_rate:
    - 1000
    - 2000
    install_cost:
    - 10
    - 100
    rate:
    - 1
    - 20
    max_latency:
    - 100
    - 500
