"""Layout optimisation."""
