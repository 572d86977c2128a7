"""Refutes a deadline because whole tasks cannot be packed onto the resources, in any order.

``branching`` distinguishes cases until a flow of split tasks is overloaded. ``weights``
solves the configuration linear program. Both take any number of resources, and need no kernel.
"""
