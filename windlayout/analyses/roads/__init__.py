"""Design the roads to the turbines."""
