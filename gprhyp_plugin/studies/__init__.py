"""The cross-check of the solvers, and the papers' tables and figures."""
