"""The peers, each a program that takes the same arguments and prints the same JSON as orthant's side."""
