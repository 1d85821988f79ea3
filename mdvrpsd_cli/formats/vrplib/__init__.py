"""Instances of LKH-3, VRPLIB and PyVRP."""
