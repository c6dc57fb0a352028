"""A long file, parsed a block at a time into temporary files from which any stretch can be read."""
