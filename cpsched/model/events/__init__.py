"""The events of a day. Each kind is one class, which applies and describes itself."""
