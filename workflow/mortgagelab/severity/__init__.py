"""Loss given default and mortgage insurance."""
