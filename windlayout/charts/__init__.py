"""Plots and the map. They draw what they are given and change nothing."""
