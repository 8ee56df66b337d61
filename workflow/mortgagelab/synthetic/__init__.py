"""The demo's loans and economy, generated from known parameters."""
