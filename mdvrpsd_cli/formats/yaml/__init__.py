"""Our own instance format, which can say all that the model can."""
