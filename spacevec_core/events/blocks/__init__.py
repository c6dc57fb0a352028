"""The events of a long recording, found a block at a time."""
