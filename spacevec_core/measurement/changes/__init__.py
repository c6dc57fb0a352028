"""One change of the supply: when it begins, the phasors on either side of it, and which way it flows."""
