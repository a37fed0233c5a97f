"""The CP-SAT interval model, on a whole stage and in large neighbourhood search."""
