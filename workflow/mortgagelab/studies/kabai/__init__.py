"""Kabai (2013): pricing auto-workout mortgages by the default risk that they leave."""
