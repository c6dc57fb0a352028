"""Classifying recordings by the batch, and writing the results out. The page and the command line share it."""
