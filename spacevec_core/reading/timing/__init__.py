"""When the samples were taken: time columns, the uniform grid and resampling."""
