"""A recording as consecutive blocks. One that is in memory is a single block."""
