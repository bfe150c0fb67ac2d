"""The batch engine: runs a pipeline over files, in one process or many, and writes the results."""
