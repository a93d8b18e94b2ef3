"""Work out what the farm costs and earns: its LCOE, NPV, IRR and cash flows."""
