"""Trucks' days: when they may work, and their loads, transfers and breaks."""
