"""Calculate the costs, the cost of energy and the return."""
