"""Reading and writing samples and populations, and the data that ship with the book."""
