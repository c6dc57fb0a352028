"""What all figures are made from. A figure is a plain dict, which is ten times quicker to build than a `go.Figure`."""
