"""Pickups that really happened."""
