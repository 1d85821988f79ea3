"""The default solver's strategies, which hand tasks to the compiled engine."""
