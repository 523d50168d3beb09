"""What the user is looking at: immutable values, and the picture they stand for."""
