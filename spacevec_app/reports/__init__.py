"""Results written out as HTML, CSV, JSON or text for a terminal. The pages and the command line share them."""
