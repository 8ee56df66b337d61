"""Stein, Das, Ding and Chinchalkar (2011), whose model is the pipeline itself."""
