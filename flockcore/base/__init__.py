"""What every other layer uses: frames, parameters, charts as data, checks and safe files."""
