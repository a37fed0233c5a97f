"""The dispatcher's questions, answered by solving."""
