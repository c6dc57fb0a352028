"""Classifying many recordings. The page and the command line share this code."""
