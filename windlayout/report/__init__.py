"""The report: its content, and that as PDF, DOCX and HTML."""
