# @package _global_
# The benchmark library. Each instance brings its own rules, scheme, protection and billing.
time_limit: 20
sweep:
  axis: library
  values: [all] # or names, kinds such as sites, and patterns such as 'type*'
