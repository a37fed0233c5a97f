"""The models that a competent user would write by hand. Each maximises value."""
