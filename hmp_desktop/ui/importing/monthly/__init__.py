"""The monthly update: one dialog from the new report to the lists for the bureau and the dispatchers."""
