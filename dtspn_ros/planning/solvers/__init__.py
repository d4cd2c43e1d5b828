"""Solvers for the travelling salesman problems that the algorithms pose."""
