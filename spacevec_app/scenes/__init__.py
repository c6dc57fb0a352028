"""The scenes and controls that are too large for a module in pages/, or that several pages share."""
