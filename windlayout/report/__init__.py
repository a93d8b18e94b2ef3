"""The report: its content, and that as PDF and as HTML."""
