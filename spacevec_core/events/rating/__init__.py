"""How severe an event is: its kind, depth and duration, its IEEE 1159 category, and the tolerance curves."""
