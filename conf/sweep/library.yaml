# @package _global_
# The benchmark library. Each instance brings its own problem. These kinds ask only for the fixed
# schemes. The others are failure, panel, latency, modules, reserve, budget and choices; or say all.
time_limit: 20
sweep:
  axis: library
  values: [typeA, typeB, real, full, sites, sparse]
