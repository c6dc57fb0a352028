"""The web application: how it is built, its plain routes and the server that runs it."""
