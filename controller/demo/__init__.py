"""Where the controller meets the simulated PLC: `rgv demo`, `rgv sim` and `rgv fault`."""
