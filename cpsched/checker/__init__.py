"""The independent checker, with one module of rules for each thing that they are about."""
