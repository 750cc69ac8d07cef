"""Running a site: backup, fixity, the doctor, usage and nodes."""
