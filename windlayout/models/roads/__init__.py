"""The network of roads over the terrain."""
