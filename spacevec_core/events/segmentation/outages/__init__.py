"""Outages: from the breaker's opening, through the ring-down and the dead time, to its closing.

The grid holds a voltage *locked* to the mains frequency. Once the breaker opens, the voltage is *dead* or *free*. A
dead line keeps only what its neighbours induce. A line with reactors, or a feeder with motors, rings on freely: its
voltage *slips* in angle and *fades* in size.

`search` looks through each event for a dead or a free window (`signs`), and then finds the breaker's times around that
window (`switching`).
"""

from spacevec_core.events.segmentation.outages.search import Outage, find_outages

__all__ = ["Outage", "find_outages"]
