# @package _global_
# The benchmark library. Each instance brings its own rules, scheme, protection and billing.
time_limit: 20
sweep:
  axis: library
  values: [typeA, typeB, real, full, sites, sparse] # add failure for a method that knows that scheme
