"""What the columns are: their names and units, their sets of three phases, and which are the voltages."""
