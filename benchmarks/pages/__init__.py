"""Every page in a browser: `python -m benchmarks.pages --help`."""
