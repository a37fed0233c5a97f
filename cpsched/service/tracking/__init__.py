"""Trucks' positions, and the ticket steps that they show."""
