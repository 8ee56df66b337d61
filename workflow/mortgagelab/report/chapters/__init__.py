"""One module per chapter, each with a `build(chapter, inputs, config)` function."""
