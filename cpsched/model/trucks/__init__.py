"""Trucks: what they are, when they may work, and their days of loads, transfers and breaks."""
