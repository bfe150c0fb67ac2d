"""Layers that several components' dense scorers share."""
