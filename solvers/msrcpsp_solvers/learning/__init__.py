"""Lazy clause generation (Schutt, Feydy, Stuckey and Wallace): the part that both provers share.

A prover brings its own rules, which raise the variables on the ``trail``. The ``learner`` traces
each conflict back to one of the ``nogoods``, and the prover writes the needed ones as a proof.
"""
