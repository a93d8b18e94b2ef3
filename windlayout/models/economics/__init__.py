"""Costs, cash flows and the cost of energy."""
