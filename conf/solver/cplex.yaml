name: cplex
