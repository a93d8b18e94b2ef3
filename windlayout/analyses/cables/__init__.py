"""Design the cables that collect the turbines' power."""
