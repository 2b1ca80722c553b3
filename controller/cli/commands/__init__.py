"""Each module here has `register(commands)`, which adds its subcommands and their handlers.

All of them are imported for `rgv --help`, so each imports what does the work inside its handler.
"""
