"""The fast solver, `--solver cpsat`: a portfolio around one best plan and one best bound."""
