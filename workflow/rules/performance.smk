# How the tape's loans performed.
