"""What all workflows stand on: the installation, jobs and uploads."""
