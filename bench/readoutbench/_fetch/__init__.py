"""Optional data: what it is, and the routes by which `readoutbench fetch` gets it."""
