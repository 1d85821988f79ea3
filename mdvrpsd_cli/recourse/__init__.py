"""What happens when a pickup does not fit: the policies, by exact recursion and by simulation."""
