"""A day as it really goes: its events, their fold into a state, and what that means for a plan."""
