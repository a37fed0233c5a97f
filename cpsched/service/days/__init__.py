"""The days that the server has open, and the loop that keeps each one planned."""
