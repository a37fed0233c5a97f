"""The dispatch board: its read model, its pages, and a day that plays itself."""
