"""Running many trials: the bench, its worker processes, and the store of finished trials."""
