"""The checker's rules, one module for each thing that they are about."""
