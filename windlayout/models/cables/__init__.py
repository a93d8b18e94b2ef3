"""The network of cables between turbines and substations."""
