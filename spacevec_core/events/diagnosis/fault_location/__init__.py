"""The distance to a fault on the monitored line, from one end or from both."""
