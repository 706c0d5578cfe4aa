"""Our own size and power studies. Each module lists its own as `EXPERIMENTS`."""
