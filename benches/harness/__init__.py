"""Runs orthant and its peers on public instances, and checks every answer without any of orthant's code."""
