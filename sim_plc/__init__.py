"""A simulated PLC. It shares the tag contract with the controller, and no deck or motion logic."""
