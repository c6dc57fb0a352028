"""The thresholds of IEC 61000-4-30 on the half-cycle RMS, per unit of the reference voltage."""

SAG = 0.9
"""A sag (dip) begins when any channel is below this."""
SWELL = 1.1
"""A swell begins when any channel is above this."""
HIGHEST_SWELL = 1.4
"""Our own limit: a balanced rise to more than this is no swell, but the recovery from a sag."""
INTERRUPTION = 0.1
"""An interruption begins when all channels are below this."""
HYSTERESIS = 0.02
"""An event ends only this far inside its threshold, so that a voltage near one makes a single event."""
