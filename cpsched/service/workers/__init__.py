"""The pools of processes in which the server's slow work runs."""
