"""From past pickups to each customer's mean and spread on one day."""
