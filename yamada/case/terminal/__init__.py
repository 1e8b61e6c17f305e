"""What the command does and prints."""
