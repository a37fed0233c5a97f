"""The SQLite file that holds each day's scenario, events and plans."""
