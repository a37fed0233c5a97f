"""Finding what is wrong with a scenario, and saying how to mend it."""
