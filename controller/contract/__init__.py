"""What the controller and a PLC agree on: tags, codes and the checksum. No I/O, no logic."""
