"""Annual energy production."""
