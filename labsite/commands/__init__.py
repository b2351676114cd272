"""One module for each sub-command of `labsite`, with a `run(options)` that returns the exit status."""
