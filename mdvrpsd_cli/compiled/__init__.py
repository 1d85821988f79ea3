"""What all compiled code shares: the decorators, random numbers, and the instance as it sees it."""
