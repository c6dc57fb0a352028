"""Three-phase power quality by the space-vector method."""
