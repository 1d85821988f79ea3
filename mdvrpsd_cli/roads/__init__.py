"""Distances, times and lines on real streets, from Valhalla or OSRM."""
