"""Compiled loops, integer products and the optimiser step, for each instruction set."""
