"""What the scripts that users run are made of."""
