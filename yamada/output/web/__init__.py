"""Drawing a scene in a browser: from a file, a local server or a notebook."""
