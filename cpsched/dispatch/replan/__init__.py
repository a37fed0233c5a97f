"""Planning the rest of a day."""
