"""What the browser is served. It runs in the sandbox, under the system's Python."""
