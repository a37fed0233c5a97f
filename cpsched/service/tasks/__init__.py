"""The functions that run in worker processes.

The server imports these modules to name their functions, so each imports the solvers and the views
only when it is called.
"""
