"""Generated nests, timed with and without the plugin."""
