"""What the currents are worth: which set goes with the voltages, how it is wired, and which way a change flows."""
