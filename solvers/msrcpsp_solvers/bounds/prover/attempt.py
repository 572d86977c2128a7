from msrcpsp_solvers.bounds.prover import Prover as Prover
