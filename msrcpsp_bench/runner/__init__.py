"""Runs a solver over instances, modes and seeds, and keeps the results in a run folder."""
