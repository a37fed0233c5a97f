"""The compiled problem: what the fast solver and the dispatcher's questions work on."""
