"""What a site engineer does around the daemon: set a site up, check it, export and back up."""
