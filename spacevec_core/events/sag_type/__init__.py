"""The type of a sag: the rules on phasors, the reasons for their answer, and its probability."""
