"""The library's exceptions. Each message is a sentence for the user that names the cause and any cure."""

NO_MEMORY = "There is not enough memory for this file; free some, or save a shorter stretch."


class SpacevecError(ValueError):
    """Base of every error that the library raises on purpose."""


class ParameterError(SpacevecError):
    """An argument lies outside the model's domain."""


class ReadError(SpacevecError):
    """A file cannot be read as a recording."""


class LimitError(ReadError):
    """A file or a batch is larger than the limits allow."""


class TemporaryError(ReadError):
    """A recording cannot be read, through no fault of its own, so another try may succeed. A disk may be full."""


class AnalysisError(SpacevecError):
    """A recording was read, but cannot be analysed."""
