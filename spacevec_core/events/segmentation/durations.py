"""Lengths of time that several steps must agree on."""

SHORTEST_FAULT = 0.5
"""Cycles. Anything shorter is a transient or the edge of a trip. An arc goes out only at a zero of its current.

With less, the fall of the voltage at a plain opening is sometimes taken for a fault stage.
"""
WHOLE_CYCLE = 0.9
"""Cycles. A shorter event counts as shorter than a cycle: every window of it holds much of the healthy supply too."""
