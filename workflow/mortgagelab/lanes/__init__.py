"""Many numbers as one value in compiled code: the type, and the functions on it."""
