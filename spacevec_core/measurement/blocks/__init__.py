"""A long recording, measured a block at a time against what is found once for all of it."""
