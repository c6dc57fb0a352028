"""What caused each event, on which side of the monitor, and how far along the line."""
