"""Compiled matrix arithmetic, with a file for each instruction set. It knows arrays only."""
