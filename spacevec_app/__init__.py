"""What surrounds the library: command line, web server, cache, upload store, shared controls and figures."""
