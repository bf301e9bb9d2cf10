# Every key and its default. docs/commands.md says which task reads which.
defaults:
  - _self_
  - solver: cbc
  - executor: joblib
  - family: typeA
  - sweep: null

task: null # sweep=NAME implies task=sweep

# The problem, and the means of solving it
rules: strict # or paper
protection: null # dedicated, or what the scheme implies; or shared, scenario
scheme: function # or segment, chain, failure
billing: null # route, or what the scheme implies; or peak
unprotectable: fail # or skip
shortage: fail # or shed: the plan of least loss, where not all backups fit
budget: null # the most that the plan may cost; it implies shortage=shed
budgets: null # for task=plan: a list, or auto, to draw loss against cost
growth: 1 # the factor on every chain's rate
years: 0 # of each chain's own yearly_growth
move_cost: null # the price at which a chain without one of its own may be moved
vacate: null # a list of sites that are to host nothing
max_utilisation: 1 # the share of a link that may be used
max_backups: null # under scheme=failure, the most distinct backups for one chain
baseline: null # the file or the folder of the plan in force
formulation: tight # or printed
method: paths
time_limit: 60 # seconds for one whole run
work_limit: null # paths stops after so much counted work; 1 is about a second of one core
patience: null # or after so much without a gain; task=plan sets one, unless it is off
start: null # a plan's file or folder, for paths to begin from
threads: null # 1, and all cores in task=plan; a sweep keeps one for each run
gap: 0 # paths stops within this share of its bound, such as 0.01
memory_limit: null # for one run, such as 500MB or 4GB
cbc_path: null # a CBC executable to use instead of the one that PuLP bundles
solver_log: null # a file for the solver's log; in a sweep, a folder

# For a planner's links that have a length, and no availability of their own
cuts_per_1000km: null # a year
repair_hours: null

# Sweeps
methods: [ilp, dc, paths]
results: results/local
sources: null # the folders that task=merge joins, or that task=compare compares
jobs: null # all cores
force: false

# The report of sweeps
quality: 0.01 # time profiles and speed-ups are to a plan within this share of the best known
labels: null # what to call methods, as {paths: Ours, ilp: Compact ILP}
order: null # the methods that come first, as [paths, ilp]

# Drawing instances. A null leaves the family's own value.
seed: 0 # in task=solve and task=plan, the seed of the method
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
screen: null # false keeps the chains that are hard to protect

# Files
instance: null
plan: null
replay: null
availability: null # the CSV file of task=verify
down: null # for task=verify: the sites, links or risks of a maintenance window
map: null
chain: null # the one whose routes the map shows
out: null # where template, convert, plan and compare write
model: null # the .lp, .mps or .json file of task=export
certificate: null # the proof of a bound, which task=solve writes and task=verify checks
