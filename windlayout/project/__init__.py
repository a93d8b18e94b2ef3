"""The document: what it holds, how it is edited and saved, and the results derived from it."""
