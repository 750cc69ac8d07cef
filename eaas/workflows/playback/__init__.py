"""Sessions of works and drafts: starting, freezing, kept changes and file transfer."""
