"""The fundamental frequency: estimated from samples, chosen for a recording, and followed where it drifts."""
