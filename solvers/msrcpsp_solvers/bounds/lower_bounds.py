from msrcpsp_solvers.bounds import LowerBounds as LowerBounds
