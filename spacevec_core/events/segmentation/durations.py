"""Lengths of time that several steps must agree on."""

SHORTEST_FAULT = 0.4
"""Cycles. Anything shorter is a transient or the edge of a trip.

An arc goes out only at a zero of its current, so a fault lasts about half a cycle at least. Its edges are hard to see
near a zero of the voltage, so it can measure a little less.
"""
WHOLE_CYCLE = 0.9
"""Cycles. A shorter event counts as shorter than a cycle: every window of it holds much of the healthy supply too."""
