"""Classifying recordings by the batch. The page and the command line share it."""
