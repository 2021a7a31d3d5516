"""The app: a port's folder in a browser. It calls the public functions, and has no arithmetic of its own."""
