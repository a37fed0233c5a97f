"""The read model: a day as the board shows it, with every rule already applied."""
