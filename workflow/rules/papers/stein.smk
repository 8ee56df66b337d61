"""The study of Stein et al."""
