"""The states of a fault: the windows that are measured from its start, and what holds still in them."""
