"""The controller's own OPC UA server, for HMIs and warehouse systems, and its `rgv` client."""
