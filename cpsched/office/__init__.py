"""The work after a day: closing it, and learning from it."""
