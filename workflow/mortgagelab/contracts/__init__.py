"""Payment schedules of mortgage contracts."""
