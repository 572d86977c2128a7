from msrcpsp_solvers.teams.bounds import TeamBound as TeamBound
