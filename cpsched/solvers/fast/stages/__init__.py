"""Which techniques work on each kind of objective."""
