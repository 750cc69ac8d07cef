"""Files into a session's guest, and files and printouts out of it."""
