"""OPC UA plumbing that the PLC link, the HMI and the commands share."""
