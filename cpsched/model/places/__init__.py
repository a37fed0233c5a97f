"""Travel times that are worked out from where plants and sites are."""
