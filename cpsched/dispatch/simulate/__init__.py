"""A day played many times over, with chance in it, under several ways of dispatching."""
