"""Fundamental spreads, which the matching adjustment needs: their rule, inputs, arithmetic and file."""
