"""Refusals that the user can answer, so that a page can offer the matching control."""

from spacevec_core.errors import ReadError


class AmbiguousChannelsError(ReadError):
    """The file does not show which channels are the three voltages; `channels` settles it."""


class MissingRateError(ReadError):
    """The file does not show how fast it was sampled; `fs` settles it."""


def ask_for_channels(cause: str) -> AmbiguousChannelsError:
    return AmbiguousChannelsError(f"{cause}; choose the three voltage channels by name or number (--channels).")


def ask_for_rate(cause: str) -> MissingRateError:
    return MissingRateError(f"{cause}; give the sample rate in hertz (--fs).")
