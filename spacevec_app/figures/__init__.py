"""The figures that only the dashboard draws. They are plain dicts, built on `spacevec_core.figures`."""
