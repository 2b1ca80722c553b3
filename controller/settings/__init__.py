"""The site file, section by section."""
