"""The docked panels. Each redraws from the document, and edits through it."""
