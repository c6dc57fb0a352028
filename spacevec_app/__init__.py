"""What surrounds the library: command line, web server, cache, upload store, shared controls and figures."""

__version__ = "0.1.0"
