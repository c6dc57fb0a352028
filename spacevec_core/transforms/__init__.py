"""From three phases to the space vector, its spectrum and its ellipse."""
