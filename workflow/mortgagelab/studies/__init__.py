"""The papers' studies, built from the library's parts."""
