"""Seeds, chunks, workers, checkpoints and reducers. Nothing here knows any econometrics."""
