from msrcpsp_solvers.learning.proofs import names_of as names_of
