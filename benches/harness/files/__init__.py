"""Linear, integer, quadratic and conic programs in files."""
