"""Where events and their stages begin and end."""
